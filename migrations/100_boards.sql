-- +goose Up
-- +goose StatementBegin

-- Boards, lists and cards. Every key includes org_id, because constraint checks ignore
-- row-level security. A row's columns are its JSON fields, less org_id and deleted_at.

CREATE TABLE boards (
    org_id     text NOT NULL REFERENCES orgs ON DELETE CASCADE,
    id         uuid NOT NULL DEFAULT gen_random_uuid(),
    title      text NOT NULL CHECK (length(title) BETWEEN 1 AND 2000),
    archived   boolean NOT NULL DEFAULT false,
    version    bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    deleted_at timestamptz,
    PRIMARY KEY (org_id, id)
);
CREATE INDEX ON boards (org_id, created_at, id);
CREATE INDEX ON boards (org_id, deleted_at) WHERE deleted_at IS NOT NULL;
CALL tenant_table('boards');
CALL track_changes('boards', 'board', 'both');

-- The boards in the bin of the context's org.
CREATE FUNCTION binned_boards() RETURNS uuid[]
LANGUAGE plpgsql STABLE SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    org text := context()->>'org';
BEGIN
    RETURN ARRAY(SELECT id FROM boards WHERE org_id = org AND deleted_at IS NOT NULL);
END $$;
GRANT EXECUTE ON FUNCTION binned_boards() TO ${app};

-- Sets up a tenant table whose rows have a board_id: they are live on that board's channel,
-- and out of every query's reach while the board is in the bin.
CREATE PROCEDURE board_table(t regclass, entity text, fixed text[] DEFAULT '{}', hidden text[] DEFAULT '{}')
LANGUAGE plpgsql AS $$
BEGIN
    CALL tenant_table(t, fixed => fixed);
    CALL track_changes(t, entity, 'board', hidden);
    EXECUTE format('CREATE POLICY not_binned ON %s AS RESTRICTIVE TO ${app} USING (%2$s) WITH CHECK (%2$s)',
                   t, 'board_id <> ALL ((SELECT binned_boards())::uuid[])');
END $$;

-- Bounds the rows of a table that one board may hold, on every way in. The argument is the bound.
CREATE FUNCTION limit_per_board() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    grown   boards[];
    board   boards;
    held    bigint;
BEGIN
    IF TG_LEVEL = 'ROW' THEN
        grown := ARRAY(SELECT b FROM boards b WHERE org_id = NEW.org_id AND id = NEW.board_id);
    ELSE
        grown := ARRAY(SELECT b FROM (SELECT DISTINCT org_id, board_id AS id FROM added) a JOIN boards b USING (org_id, id));
    END IF;
    FOREACH board IN ARRAY grown LOOP
        EXECUTE format('SELECT count(*) FROM %I WHERE org_id = $1 AND board_id = $2', TG_TABLE_NAME)
        INTO held USING board.org_id, board.id;
        IF held > TG_ARGV[0]::bigint THEN
            PERFORM refuse(409, 'board_full', format('A board holds at most %s %s.', TG_ARGV[0], TG_TABLE_NAME));
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

CREATE TABLE lists (
    org_id     text NOT NULL,
    id         uuid NOT NULL DEFAULT gen_random_uuid(),
    board_id   uuid NOT NULL,
    title      text NOT NULL CHECK (length(title) BETWEEN 1 AND 2000),
    position   text COLLATE "C" NOT NULL DEFAULT 'V' CHECK (position <> ''),
    archived   boolean NOT NULL DEFAULT false,
    version    bigint NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (org_id, id),
    UNIQUE (org_id, board_id, id),
    FOREIGN KEY (org_id, board_id) REFERENCES boards ON DELETE CASCADE
);
CALL board_table('lists', 'list', fixed => '{board_id}');
CREATE TRIGGER bounded AFTER INSERT ON lists REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION limit_per_board(500);

CREATE TABLE cards (
    org_id      text NOT NULL,
    id          uuid NOT NULL DEFAULT gen_random_uuid(),
    board_id    uuid NOT NULL,
    list_id     uuid NOT NULL,
    title       text NOT NULL CHECK (length(title) BETWEEN 1 AND 2000),
    description text NOT NULL DEFAULT '' CHECK (length(description) <= 32768),
    position    text COLLATE "C" NOT NULL DEFAULT 'V' CHECK (position <> ''),
    archived    boolean NOT NULL DEFAULT false,
    version     bigint NOT NULL DEFAULT 1,
    created_at  timestamptz NOT NULL DEFAULT now(),
    updated_at  timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (org_id, id),
    FOREIGN KEY (org_id, board_id, list_id) REFERENCES lists (org_id, board_id, id) ON DELETE CASCADE
) WITH (fillfactor = 85);
CREATE INDEX ON cards (org_id, board_id, list_id, position, id);
CALL board_table('cards', 'card');
CREATE TRIGGER bounded AFTER INSERT ON cards REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION limit_per_board(50000);
CREATE TRIGGER bounded_on_move AFTER UPDATE OF board_id ON cards
    FOR EACH ROW WHEN (OLD.board_id <> NEW.board_id) EXECUTE FUNCTION limit_per_board(50000);

-- +goose StatementEnd
