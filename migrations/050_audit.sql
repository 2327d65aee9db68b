-- +goose Up
-- +goose StatementBegin

-- The audit log. Entries are inserted with their change, unnumbered, so that a write never
-- locks its org. chain_audit numbers and hashes them a moment later.
CREATE TABLE audit_entries (
    org_id       text NOT NULL REFERENCES orgs ON DELETE CASCADE,
    id           bigint GENERATED ALWAYS AS IDENTITY,
    seq          bigint,
    hash         bytea,
    at           timestamptz NOT NULL DEFAULT now(),
    actor        text,
    impersonator text,
    action       text NOT NULL,
    entity_id    text NOT NULL,
    board_id     uuid,
    card_id      uuid,
    title        text,
    changes      jsonb NOT NULL,
    address      text,
    user_agent   text,
    PRIMARY KEY (org_id, id)
);
CALL tenant_table('audit_entries', read_role => 'member', write_role => NULL);

-- Writes one entry in the name of the signed context. Without a context it has no actor:
-- that is an operator's SQL, a webhook or a job, and never the app role.
CREATE FUNCTION audit(claims jsonb, org text, action text, entity_id text, changes jsonb DEFAULT '{}',
                      title text DEFAULT NULL, board uuid DEFAULT NULL, card uuid DEFAULT NULL) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    IF claims IS NULL AND session_user = ${app_name} THEN
        RAISE EXCEPTION 'a change needs a signed context' USING ERRCODE = 'insufficient_privilege';
    END IF;
    INSERT INTO audit_entries (org_id, actor, impersonator, action, entity_id, board_id, card_id, title, changes,
                               address, user_agent)
    VALUES (org, claims->>'user', claims->>'impersonator', action, entity_id, board, card, left(title, 200), changes,
            claims->>'address', claims->>'user_agent');
END $$;

-- +goose StatementEnd
