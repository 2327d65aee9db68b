-- +goose Up
-- +goose StatementBegin

-- The first answer to each Idempotency-Key, written in the transaction of the change itself.
-- Rows belong to a user, not an org: some writes have no org, and some end the membership.
CREATE TABLE idempotency_keys (
    user_id    text NOT NULL REFERENCES users ON DELETE CASCADE,
    scope      text NOT NULL,
    key        text NOT NULL,
    request    bytea NOT NULL,
    status     int NOT NULL DEFAULT 0,
    headers    jsonb NOT NULL DEFAULT '{}',
    body       bytea NOT NULL DEFAULT '',
    created_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, scope, key)
);
CREATE INDEX ON idempotency_keys (created_at);
CALL protect_table('idempotency_keys');
CALL fix_identity('idempotency_keys');

-- The scope of a user context: its org, or '' when it has none.
CREATE FUNCTION context_scope() RETURNS text LANGUAGE sql STABLE
RETURN (SELECT coalesce(claims->>'org', '') FROM context() claims WHERE claims->>'kind' = 'user');
GRANT EXECUTE ON FUNCTION context_scope() TO ${app};

GRANT SELECT, INSERT, UPDATE ON idempotency_keys TO ${app};
-- A user context reaches its own keys, and only those made for the org of this request.
CREATE POLICY own_select ON idempotency_keys FOR SELECT TO ${app}
    USING (user_id = (SELECT context_user()) AND scope = (SELECT context_scope()));
CREATE POLICY own_insert ON idempotency_keys FOR INSERT TO ${app}
    WITH CHECK (user_id = (SELECT context_user()) AND scope = (SELECT context_scope()));
CREATE POLICY own_update ON idempotency_keys FOR UPDATE TO ${app}
    USING (user_id = (SELECT context_user()) AND scope = (SELECT context_scope()))
    WITH CHECK (user_id = (SELECT context_user()) AND scope = (SELECT context_scope()));

-- Deletes up to a batch of the keys older than a day.
CREATE FUNCTION prune_idempotency_keys(batch int) RETURNS bigint
LANGUAGE sql SECURITY DEFINER SET search_path = public, pg_temp AS $$
    WITH gone AS (
        DELETE FROM idempotency_keys WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM idempotency_keys WHERE created_at < now() - interval '24 hours' LIMIT batch))
        RETURNING 1)
    SELECT count(*) FROM gone
$$;
GRANT EXECUTE ON FUNCTION prune_idempotency_keys(int) TO ${system};

-- +goose StatementEnd
