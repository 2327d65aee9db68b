-- +goose Up
-- +goose StatementBegin

-- Each member's inbox. Triggers and a job fill it; its owner can only mark entries read.

CREATE TABLE notifications (
    org_id     text NOT NULL,
    id         uuid NOT NULL DEFAULT gen_random_uuid(),
    user_id    text NOT NULL,
    kind       text NOT NULL CHECK (kind IN ('mention', 'assignment', 'due_soon', 'overdue')),
    card_id    uuid NOT NULL,
    comment_id uuid,
    actor_id   text,
    -- The deadline that a reminder is about, so that each is sent once.
    deadline   timestamptz,
    read       boolean NOT NULL DEFAULT false,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, card_id, user_id, kind, deadline),
    FOREIGN KEY (org_id, user_id) REFERENCES memberships ON DELETE CASCADE,
    FOREIGN KEY (org_id, card_id) REFERENCES cards ON DELETE CASCADE,
    FOREIGN KEY (org_id, comment_id) REFERENCES comments ON DELETE CASCADE
);
CREATE INDEX ON notifications (org_id, user_id, created_at, id);
CREATE INDEX ON notifications (org_id, comment_id) WHERE comment_id IS NOT NULL;
CREATE INDEX ON notifications (created_at);
CALL tenant_table('notifications', write_role => NULL);
GRANT UPDATE (read) ON notifications TO ${app};
-- An inbox is private, also from admins.
CREATE POLICY own_select ON notifications AS RESTRICTIVE FOR SELECT TO ${app} USING (user_id = (SELECT context_user()));
-- Guests keep an inbox too.
CREATE POLICY own_update ON notifications FOR UPDATE TO ${app}
    USING (org_id = (SELECT writable_org('guest')) AND user_id = (SELECT context_user()))
    WITH CHECK (org_id = (SELECT writable_org('guest')) AND user_id = (SELECT context_user()));

-- The members whom a text mentions as @[Name](user:id), @id or @address.
CREATE FUNCTION mentioned(org text, body text) RETURNS text[] LANGUAGE plpgsql STABLE AS $$
DECLARE
    names text[] := ARRAY(
        SELECT DISTINCT coalesce(m[1], m[2], m[3]) FROM regexp_matches(
            body COLLATE "C", '(?:^|[^\w./@])@(?:\[[^][\n]*\]\(user:([\w-]+)\)|([\w.+-]+@[\w.-]*\w)|([\w-]+))', 'g') m);
BEGIN
    IF names = '{}' THEN
        RETURN names;
    END IF;
    RETURN ARRAY(SELECT id FROM memberships JOIN users ON id = user_id
                 WHERE org_id = org AND (id = ANY (names) OR lower(email) IN (SELECT lower(unnest(names)))));
END $$;

-- Tells those of some people who have access, but never of their own doing.
CREATE FUNCTION notify(org text, people text[], of_kind text, card uuid, comment uuid DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    actor text;
BEGIN
    IF people <> '{}' THEN
        actor := context()->>'user';
        INSERT INTO notifications (org_id, user_id, kind, card_id, comment_id, actor_id)
        SELECT org, user_id, of_kind, card, comment, actor FROM standings
        WHERE org_id = org AND user_id = ANY (people) AND user_id IS DISTINCT FROM actor AND refusal IS NULL;
    END IF;
END $$;

-- Tells those whom a change newly assigns or mentions. An imported or copied board tells nobody.
CREATE FUNCTION notify_of_card() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    grown record;
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN
        FOR grown IN SELECT DISTINCT org_id, board_id FROM added WHERE assignee_ids <> '{}' OR description LIKE '%@%' LOOP
            CONTINUE WHEN board_is_new(grown.org_id, grown.board_id);
            PERFORM notify(org_id, assignee_ids, 'assignment', id), notify(org_id, mentioned(org_id, description), 'mention', id)
            FROM added WHERE org_id = grown.org_id AND board_id = grown.board_id;
        END LOOP;
    ELSIF NOT board_is_new(NEW.org_id, NEW.board_id) THEN
        PERFORM notify(NEW.org_id, without(NEW.assignee_ids, OLD.assignee_ids), 'assignment', NEW.id);
        PERFORM notify(NEW.org_id, without(mentioned(NEW.org_id, NEW.description), mentioned(NEW.org_id, OLD.description)),
                       'mention', NEW.id)
        WHERE NEW.description <> OLD.description AND NEW.description LIKE '%@%';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER notified AFTER INSERT ON cards REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION notify_of_card();
CREATE TRIGGER notified_anew AFTER UPDATE OF assignee_ids, description ON cards
    FOR EACH ROW EXECUTE FUNCTION notify_of_card();

-- The same for a member's own comment, which an imported or copied one is not. An edit tells
-- only those whom it adds.
CREATE FUNCTION notify_of_comment() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    PERFORM notify(NEW.org_id, without(mentioned(NEW.org_id, NEW.body), mentioned(NEW.org_id, OLD.body)),
                   'mention', NEW.card_id, NEW.id);
    RETURN NULL;
END $$;
CREATE TRIGGER notified AFTER INSERT OR UPDATE OF body ON comments
    FOR EACH ROW WHEN (NEW.author_id IS NOT NULL AND NEW.body LIKE '%@%') EXECUTE FUNCTION notify_of_comment();

-- Reminds the assignees of open cards, up to a batch at a time: once in the day before a
-- deadline and once after it. An all-day date ends at midnight in the org's time zone. After
-- downtime it catches up on three days, and leaves older deadlines alone.
CREATE FUNCTION remind_of_deadlines(batch int) RETURNS bigint
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    sent bigint;
BEGIN
    INSERT INTO notifications (org_id, user_id, kind, card_id, deadline)
    SELECT o.id, s.user_id, due.kind, c.id, due.deadline
    FROM orgs o
    CROSS JOIN LATERAL (
        SELECT * FROM cards
        WHERE org_id = o.id AND NOT done AND NOT archived
          AND (due_at BETWEEN now() - interval '3 days' AND now() + interval '1 day'
               OR due_on BETWEEN current_date - 5 AND current_date + 2)
        OFFSET 0) c
    CROSS JOIN LATERAL (
        SELECT deadline, CASE WHEN deadline <= now() THEN 'overdue' ELSE 'due_soon' END AS kind
        FROM coalesce(c.due_at, (c.due_on + 1)::timestamp AT TIME ZONE o.time_zone) deadline) due
    JOIN lists l ON l.org_id = o.id AND l.id = c.list_id AND NOT l.archived
    JOIN boards b ON b.org_id = o.id AND b.id = c.board_id AND NOT b.archived AND b.deleted_at IS NULL
    JOIN standings s ON s.org_id = o.id AND s.user_id = ANY (c.assignee_ids) AND s.refusal IS NULL
    WHERE due.deadline BETWEEN now() - interval '3 days' AND now() + interval '1 day'
      AND NOT EXISTS (SELECT FROM notifications n
                      WHERE (n.org_id, n.card_id, n.user_id, n.kind, n.deadline) = (o.id, c.id, s.user_id, due.kind, due.deadline))
    LIMIT batch
    ON CONFLICT DO NOTHING;
    GET DIAGNOSTICS sent = ROW_COUNT;
    RETURN sent;
END $$;

-- Deletes up to a batch of the entries older than 90 days.
CREATE FUNCTION prune_notifications(batch int) RETURNS bigint
LANGUAGE sql SECURITY DEFINER SET search_path = public, pg_temp AS $$
    WITH gone AS (
        DELETE FROM notifications WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM notifications WHERE created_at < now() - interval '90 days' LIMIT batch))
        RETURNING 1)
    SELECT count(*) FROM gone
$$;
GRANT EXECUTE ON FUNCTION remind_of_deadlines(int), prune_notifications(int) TO ${system};

-- +goose StatementEnd
