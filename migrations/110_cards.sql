-- +goose Up
-- +goose StatementBegin

-- Labels and cards. A card holds its label and assignee ids itself, so that one row is the
-- whole entity; the triggers here do for those arrays what a foreign key would.

-- What makes two label names the same one. ICU knows the case of every script, whatever
-- locale the database was created with.
CREATE FUNCTION label_key(name text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN lower(normalize(btrim(name)) COLLATE "und-x-icu") COLLATE "C";
GRANT EXECUTE ON FUNCTION label_key(text) TO ${app};

CREATE TABLE labels (
    org_id     text NOT NULL REFERENCES orgs ON DELETE CASCADE,
    id         uuid NOT NULL DEFAULT gen_random_uuid(),
    name       text NOT NULL CHECK (length(name) BETWEEN 1 AND 200),
    color      text NOT NULL DEFAULT '#64748b' CHECK (color ~ '^#[0-9A-Fa-f]{6}$'),
    version    bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (org_id, id)
);
CREATE UNIQUE INDEX labels_name ON labels (org_id, label_key(name));
CALL tenant_table('labels');
CALL track_changes('labels', 'label', 'org');

-- Every snapshot carries the org's labels, so their number is bounded.
CREATE FUNCTION limit_labels() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    PERFORM FROM labels WHERE org_id IN (SELECT org_id FROM added) GROUP BY org_id HAVING count(*) > 5000;
    IF FOUND THEN
        PERFORM refuse(409, 'too_many_labels', 'An organisation holds at most 5000 labels.');
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER bounded AFTER INSERT ON labels REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION limit_labels();

-- A start or due date is a day (*_on), which no time zone moves, or an instant (*_at).
CREATE TABLE cards (
    org_id           text NOT NULL,
    id               uuid NOT NULL DEFAULT gen_random_uuid(),
    board_id         uuid NOT NULL,
    list_id          uuid NOT NULL,
    title            text NOT NULL CHECK (length(title) BETWEEN 1 AND 2000),
    description      text NOT NULL DEFAULT '' CHECK (length(description) <= 32768),
    position         text COLLATE "C" NOT NULL DEFAULT 'V' CHECK (position <> ''),
    priority         text NOT NULL DEFAULT 'none' CHECK (priority = ANY ('{none,low,medium,high,urgent}')),
    start_on         date,
    start_at         timestamptz,
    due_on           date,
    due_at           timestamptz,
    done             boolean NOT NULL DEFAULT false,
    done_at          timestamptz,
    cover_color      text CHECK (cover_color ~ '^#[0-9A-Fa-f]{6}$'),
    label_ids        uuid[] NOT NULL DEFAULT '{}',
    assignee_ids     text[] NOT NULL DEFAULT '{}',
    comment_count    int NOT NULL DEFAULT 0,
    attachment_count int NOT NULL DEFAULT 0,
    item_count       int NOT NULL DEFAULT 0,
    item_done_count  int NOT NULL DEFAULT 0,
    archived         boolean NOT NULL DEFAULT false,
    version          bigint NOT NULL DEFAULT 1,
    created_at       timestamptz NOT NULL DEFAULT now(),
    updated_at       timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, id, board_id),
    FOREIGN KEY (org_id, board_id, list_id) REFERENCES lists (org_id, board_id, id) ON DELETE CASCADE
) WITH (fillfactor = 85);
CREATE INDEX ON cards (org_id, board_id, list_id, position, id);
CREATE INDEX ON cards (org_id, due_on) WHERE due_on IS NOT NULL;
CREATE INDEX ON cards (org_id, due_at) WHERE due_at IS NOT NULL;
CALL board_table('cards', 'card');
CREATE TRIGGER bounded AFTER INSERT ON cards REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION limit_per_board(50000);
CREATE TRIGGER bounded_on_move AFTER UPDATE OF board_id ON cards
    FOR EACH ROW WHEN (OLD.board_id <> NEW.board_id) EXECUTE FUNCTION limit_per_board(50000);

-- Keeps done_at in step with done, and dates within the years that JSON can spell. A CHECK
-- would be compiled anew for every update, whichever columns it sets.
CREATE FUNCTION settle_dates() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    NEW.done_at := CASE WHEN NEW.done THEN coalesce(NEW.done_at, now()) END;
    IF num_nonnulls(NEW.start_on, NEW.start_at) = 2 OR num_nonnulls(NEW.due_on, NEW.due_at) = 2 THEN
        RAISE check_violation USING MESSAGE = 'a date is a day or an instant, not both';
    ELSIF least(NEW.start_on, NEW.due_on) < '0001-01-01' OR greatest(NEW.start_on, NEW.due_on) > '9999-12-31'
       OR least(NEW.start_at, NEW.due_at, NEW.done_at) < '0001-01-01Z'
       OR greatest(NEW.start_at, NEW.due_at, NEW.done_at) >= '10000-01-01Z' THEN
        RAISE check_violation USING MESSAGE = 'a date lies outside the years 1 to 9999';
    END IF;
    RETURN NEW;
END $$;
CREATE TRIGGER dated BEFORE INSERT OR UPDATE OF start_on, start_at, due_on, due_at, done, done_at ON cards
    FOR EACH ROW WHEN (NEW.done OR num_nonnulls(NEW.start_on, NEW.start_at, NEW.due_on, NEW.due_at, NEW.done_at) > 0)
    EXECUTE FUNCTION settle_dates();

-- The elements of one array that another lacks, each once, in their order.
CREATE FUNCTION without(kept anyarray, dropped anyarray) RETURNS anyarray LANGUAGE sql IMMUTABLE AS $$
    SELECT ARRAY(SELECT e FROM unnest(kept) WITH ORDINALITY AS k (e, n)
                 WHERE array_position(dropped, e) IS NULL GROUP BY e ORDER BY min(n))
$$;
GRANT EXECUTE ON FUNCTION without(anyarray, anyarray) TO ${app};

-- Fails unless the labels and the people, each named once, are the org's own, and keeps
-- them from being deleted until the transaction ends.
CREATE FUNCTION require_links(org text, wanted_labels uuid[], people text[], removed_too boolean) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF wanted_labels <> '{}' AND cardinality(wanted_labels) <> (SELECT count(*) FROM (
        SELECT FROM labels WHERE org_id = org AND id = ANY (wanted_labels) FOR KEY SHARE) held) THEN
        RAISE foreign_key_violation USING MESSAGE = 'a label is not one of this organisation';
    ELSIF people <> '{}' AND cardinality(people) <> (SELECT count(*) FROM (
        SELECT FROM memberships WHERE org_id = org AND user_id = ANY (people) AND (removed_too OR removed_at IS NULL)
        FOR KEY SHARE) held) THEN
        RAISE foreign_key_violation USING MESSAGE = 'an assignee is not a member of this organisation';
    END IF;
END $$;

-- A removed member keeps their work, also in a copy of its board, but is given no more.
CREATE FUNCTION check_links() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    most int;
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        most := greatest(cardinality(NEW.label_ids), cardinality(NEW.assignee_ids));
        PERFORM require_links(NEW.org_id, without(NEW.label_ids, OLD.label_ids), without(NEW.assignee_ids, OLD.assignee_ids), false);
    ELSE
        most := (SELECT max(greatest(cardinality(label_ids), cardinality(assignee_ids))) FROM added);
        PERFORM require_links(org_id, array_agg(DISTINCT label) FILTER (WHERE n <= cardinality(label_ids)),
                              array_agg(DISTINCT person) FILTER (WHERE n <= cardinality(assignee_ids)),
                              board_is_new(org_id, board_id))
        FROM added, unnest(label_ids, assignee_ids) WITH ORDINALITY AS link (label, person, n)
        GROUP BY org_id, board_id;
    END IF;
    IF most > 100 THEN
        PERFORM refuse(409, 'card_full', 'A card holds at most 100 labels and 100 assignees.');
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER linked AFTER INSERT ON cards REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_links();
CREATE TRIGGER linked_anew AFTER UPDATE OF label_ids, assignee_ids ON cards
    FOR EACH ROW EXECUTE FUNCTION check_links();

-- Takes a deleted label or membership off its cards, those in the bin too, unless the whole
-- org is going.
CREATE FUNCTION unlink_cards() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM orgs WHERE id = OLD.org_id) THEN
        RETURN NULL;
    ELSIF TG_TABLE_NAME = 'labels' THEN
        UPDATE cards SET label_ids = array_remove(label_ids, OLD.id) WHERE org_id = OLD.org_id AND OLD.id = ANY (label_ids);
    ELSE
        UPDATE cards SET assignee_ids = array_remove(assignee_ids, OLD.user_id)
        WHERE org_id = OLD.org_id AND OLD.user_id = ANY (assignee_ids);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER unlinked AFTER DELETE ON labels FOR EACH ROW EXECUTE FUNCTION unlink_cards();
CREATE TRIGGER unlinked AFTER DELETE ON memberships FOR EACH ROW EXECUTE FUNCTION unlink_cards();

-- Fails if a list that has just gained a card is over its work-in-progress limit, unless the
-- context vouches that an admin asked to go over it. The list is locked before it is counted,
-- so that of two cards racing for its last place the second sees the first.
CREATE FUNCTION require_room(org text, board uuid, list uuid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    target lists;
    claims jsonb;
BEGIN
    SELECT * INTO target FROM lists WHERE org_id = org AND id = list AND wip_limit IS NOT NULL FOR NO KEY UPDATE;
    IF NOT FOUND THEN
        RETURN;
    END IF;
    PERFORM FROM cards WHERE org_id = org AND board_id = board AND list_id = list AND NOT archived
    OFFSET target.wip_limit LIMIT 1;
    IF NOT FOUND OR board_is_new(org, board) THEN
        RETURN;
    END IF;
    claims := context();
    IF (claims->'vouched' ? 'override_wip_limit' AND rank_of(claims) >= role_rank('admin')) IS NOT TRUE THEN
        PERFORM refuse(409, 'wip_limit', format('This list is at its work-in-progress limit of %s.', target.wip_limit));
    END IF;
END $$;

-- Holds the limit on every way into a list: create, copy, move, reorder and restore.
CREATE FUNCTION check_wip_limit() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        PERFORM require_room(NEW.org_id, NEW.board_id, NEW.list_id);
    ELSE
        PERFORM require_room(org_id, board_id, list_id)
        FROM (SELECT DISTINCT org_id, board_id, list_id FROM added WHERE NOT archived ORDER BY list_id) entered;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER within_limit AFTER INSERT ON cards REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_wip_limit();
CREATE TRIGGER within_limit_on_entry AFTER UPDATE OF list_id, archived ON cards
    FOR EACH ROW WHEN (NOT NEW.archived AND (OLD.archived OR OLD.list_id <> NEW.list_id))
    EXECUTE FUNCTION check_wip_limit();

-- +goose StatementEnd
