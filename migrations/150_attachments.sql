-- +goose Up
-- +goose StatementBegin

-- A card's attachments: files and links. A row holds no storage key, only the parts from which
-- the server builds one under the row's own org, so no row can point at another org's file.
CREATE TABLE attachments (
    org_id       text NOT NULL,
    id           uuid NOT NULL DEFAULT gen_random_uuid(),
    board_id     uuid NOT NULL,
    card_id      uuid NOT NULL,
    kind         text NOT NULL,
    name         text NOT NULL CHECK (length(name) BETWEEN 1 AND 2000),
    url          text CHECK (url ~* '^https?://' AND length(url) <= 8192),
    size         bigint NOT NULL DEFAULT 0 CHECK (size >= 0),
    content_type text,
    file_id      uuid,
    extension    text CHECK (extension COLLATE "C" ~ '^[a-z0-9]{1,10}$'),
    version      bigint NOT NULL DEFAULT 1,
    created_at   timestamptz NOT NULL DEFAULT now(),
    updated_at   timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (org_id, id),
    FOREIGN KEY (org_id, card_id, board_id) REFERENCES cards (org_id, id, board_id) ON DELETE CASCADE ON UPDATE CASCADE,
    CHECK (kind = 'file' AND url IS NULL AND num_nulls(content_type, file_id, extension) = 0
        OR kind = 'link' AND url IS NOT NULL AND num_nonnulls(content_type, file_id, extension) = 0 AND size = 0)
);
CREATE INDEX ON attachments (org_id, card_id, created_at, id);
CREATE UNIQUE INDEX ON attachments (org_id, file_id) WHERE file_id IS NOT NULL;
CALL board_table('attachments', 'attachment', fixed => '{card_id,kind,size,file_id,extension}', hidden => '{file_id,extension}');
CALL count_on_card('attachments', 'attachment_count');

-- Files follow their rows, however those went: with a card, a list, a board or an org. The job
-- commits with the delete, so a delete that rolls back costs no file.
CREATE FUNCTION discard_files() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    PERFORM enqueue_job('discard_files', jsonb_build_object('files', jsonb_agg(file)))
    FROM (SELECT jsonb_build_object('org', org_id, 'card', card_id, 'id', file_id, 'extension', extension) AS file,
                 row_number() OVER () / 100 AS batch
          FROM gone WHERE file_id IS NOT NULL) files
    GROUP BY batch;
    RETURN NULL;
END $$;
CREATE TRIGGER discarded AFTER DELETE ON attachments REFERENCING OLD TABLE AS gone
    FOR EACH STATEMENT EXECUTE FUNCTION discard_files();

-- Tells that job which files it must leave alone.
CREATE FUNCTION file_is_attached(org text, file uuid) RETURNS boolean
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp
RETURN EXISTS (SELECT FROM attachments WHERE org_id = org AND file_id = file);
GRANT EXECUTE ON FUNCTION file_is_attached(text, uuid) TO ${system};

-- An export changes nothing, but that of a whole org belongs in its audit log.
CREATE FUNCTION audit_org_export() RETURNS void
LANGUAGE sql SECURITY DEFINER SET search_path = public, pg_temp AS $$
    SELECT audit(context(), org, 'org.exported', org) FROM readable_org('admin') org WHERE org IS NOT NULL
$$;
GRANT EXECUTE ON FUNCTION audit_org_export() TO ${app};

-- +goose StatementEnd
