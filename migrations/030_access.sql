-- +goose Up
-- +goose StatementBegin

-- How access begins, at first contact, and how every node hears that it has changed.

-- Each node reads this log four times a second. A NULL stands for every org, or every user.
-- Readers go by transaction snapshot: a sequence would hide a row that commits late.
CREATE TABLE access_changes (
    tx      xid8 NOT NULL DEFAULT pg_current_xact_id(),
    org_id  text,
    user_id text,
    at      timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON access_changes (tx);
CALL protect_table('access_changes');
GRANT SELECT, DELETE ON access_changes TO ${system};
-- Nodes read the log and prune it. It holds ids and nothing else.
CREATE POLICY system_select ON access_changes FOR SELECT TO ${system} USING (true);
CREATE POLICY system_delete ON access_changes FOR DELETE TO ${system} USING (at < now() - interval '1 hour');

-- Logs a change to a row that decides access. The arguments name its org and user columns.
CREATE FUNCTION log_access_change() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    changed jsonb := to_jsonb(coalesce(NEW, OLD));
BEGIN
    INSERT INTO access_changes (org_id, user_id) VALUES (changed->>TG_ARGV[0], changed->>TG_ARGV[1]);
    IF TG_TABLE_NAME = 'orgs' THEN
        INSERT INTO access_changes (org_id) SELECT id FROM orgs WHERE parent_id = changed->>'id';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER access_changed AFTER UPDATE OR DELETE ON memberships
    FOR EACH ROW EXECUTE FUNCTION log_access_change('org_id', 'user_id');
CREATE TRIGGER access_changed AFTER UPDATE OR DELETE ON orgs
    FOR EACH ROW EXECUTE FUNCTION log_access_change('id', '');
CREATE TRIGGER access_changed AFTER UPDATE OR DELETE ON users
    FOR EACH ROW EXECUTE FUNCTION log_access_change('', 'id');

-- Creates an org unless it exists. A slug that another org holds gets a suffix.
CREATE FUNCTION mirror_org(org text, wanted_slug text, given_name text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    base text := coalesce(nullif(wanted_slug, ''), org);
    free text := base;
BEGIN
    WHILE NOT EXISTS (SELECT FROM orgs WHERE id = org) LOOP
        INSERT INTO orgs (id, slug, name) VALUES (org, free, coalesce(given_name, base)) ON CONFLICT DO NOTHING;
        free := base || '-' || left(gen_random_uuid()::text, 6);
    END LOOP;
END $$;

-- Records the role that the identity provider gave a member at some time. A role set here
-- stands until the provider's changes, and older news never overrides newer. The first admin
-- of an org without an owner becomes its owner.
CREATE FUNCTION mirror_membership(org text, member text, given text, given_at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
DECLARE
    mapped text := CASE WHEN given IN ('owner', 'admin', 'member') THEN given ELSE 'guest' END;
BEGIN
    PERFORM FROM memberships
    WHERE org_id = org AND user_id = member AND (provider_role = given OR provider_role_at > given_at);
    IF FOUND THEN
        RETURN;
    END IF;
    PERFORM FROM orgs WHERE id = org FOR NO KEY UPDATE;
    IF mapped = 'admin' AND NOT EXISTS (
        SELECT FROM memberships WHERE org_id = org AND user_id <> member AND role = 'owner' AND active) THEN
        mapped := 'owner';
    END IF;
    INSERT INTO memberships AS m (org_id, user_id, role, provider_role, provider_role_at)
    VALUES (org, member, mapped, given, given_at)
    ON CONFLICT (org_id, user_id) DO UPDATE
    SET role = CASE WHEN m.provider_role IS NULL THEN m.role ELSE mapped END,
        provider_role = given, provider_role_at = given_at
    WHERE m.provider_role IS NULL OR m.provider_role <> given AND m.provider_role_at <= given_at;
END $$;

-- Looks up the bearer of a verified token. It takes no argument: all that it trusts is in
-- the signed user context. When that vouches for a "mirror", the token's user, org and
-- membership are created first, together.
CREATE FUNCTION admit()
RETURNS TABLE (name text, email text, email_verified boolean, org_slug text, org_name text,
               role text, expires_at timestamptz, refusal text)
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
#variable_conflict use_column
DECLARE
    claims jsonb := context();
    mirror jsonb := claims->'vouched'->'mirror';
    org    text := claims->>'org';
    person text := claims->>'user';
BEGIN
    IF claims->>'kind' IS DISTINCT FROM 'user' THEN
        RETURN;
    END IF;
    IF mirror IS NOT NULL THEN
        INSERT INTO users (id) VALUES (person) ON CONFLICT DO NOTHING;
        UPDATE users SET name = mirror->>'name' WHERE id = person AND name <> mirror->>'name';
        UPDATE users SET email = mirror->>'email', email_verified = mirror ? 'email_verified'
        WHERE id = person AND (email <> mirror->>'email' OR email = mirror->>'email'
                               AND mirror ? 'email_verified' AND NOT email_verified);
        IF org IS NOT NULL THEN
            PERFORM mirror_org(org, mirror->>'slug', mirror->>'org_name');
            PERFORM mirror_membership(org, person, mirror->>'role', to_timestamp((mirror->>'iat')::bigint));
        END IF;
    END IF;
    RETURN QUERY
    SELECT u.name, u.email, u.email_verified, coalesce(o.slug, ''), coalesce(o.name, ''),
           coalesce(s.role, ''), s.expires_at,
           CASE WHEN org IS NULL THEN 'no_org' WHEN s.role IS NULL THEN 'not_a_member' ELSE coalesce(s.refusal, '') END
    FROM users u
    LEFT JOIN standings s ON s.org_id = org AND s.user_id = u.id
    LEFT JOIN orgs o ON o.id = s.org_id
    WHERE u.id = person;
END $$;
GRANT EXECUTE ON FUNCTION admit() TO ${app};

-- +goose StatementEnd
