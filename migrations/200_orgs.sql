-- +goose Up
-- +goose StatementBegin

-- What people do with organisations: found, list, rename and leave them, and withhold
-- permissions from a role.

-- The user of a user context. A member context gets NULL, and so stays inside its org.
CREATE FUNCTION signed_in_user() RETURNS text LANGUAGE sql STABLE
RETURN (SELECT claims->>'user' FROM context() claims WHERE claims->>'kind' = 'user');
GRANT EXECUTE ON FUNCTION signed_in_user() TO ${app};

-- Outside any org, people see their own memberships and the orgs that those are in.
CREATE POLICY own_select ON memberships FOR SELECT TO ${app}
    USING (user_id = (SELECT signed_in_user()) AND removed_at IS NULL);
CREATE POLICY own_select ON orgs FOR SELECT TO ${app}
    USING (id = ANY (ARRAY(SELECT org_id FROM memberships WHERE user_id = (SELECT signed_in_user()))));
GRANT SELECT ON standings TO ${app};

GRANT UPDATE (name, slug, time_zone) ON orgs TO ${app};
-- Admins describe their org. Its status and its parent are not theirs to change.
CREATE POLICY member_update ON orgs FOR UPDATE TO ${app}
    USING (id = (SELECT writable_org('admin'))) WITH CHECK (id = (SELECT writable_org('admin')));

-- Creates an org with its owner. One that was founded at Clerk may have got here first, by webhook.
CREATE FUNCTION found_org(wanted jsonb, founder text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ensure_org(wanted->>'id', wanted->>'slug', wanted->>'name', CASE WHEN wanted ? 'mirrored' THEN timestamptz 'epoch' END);
    INSERT INTO memberships (org_id, user_id, role, provider_role)
    VALUES (wanted->>'id', founder, 'owner', CASE WHEN wanted ? 'mirrored' THEN 'admin' END)
    ON CONFLICT DO NOTHING;
END $$;

-- Refuses someone who owns too many orgs to found another. Their row is locked, so that
-- requests at one time count each other.
CREATE FUNCTION check_org_allowance() RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    person text := signed_in_user();
BEGIN
    PERFORM FROM users WHERE id = person FOR NO KEY UPDATE;
    IF (SELECT count(*) FROM memberships WHERE user_id = person AND role = 'owner' AND active) >= 50 THEN
        PERFORM refuse(409, 'too_many_orgs', 'One person can own at most 50 organisations.');
    END IF;
END $$;

-- Founds the org that the server vouches for. Its id is no argument: naming an existing
-- org would make the caller its owner.
CREATE FUNCTION create_org() RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
DECLARE
    wanted jsonb := context()->'vouched'->'new_org';
    person text := signed_in_user();
BEGIN
    IF wanted IS NULL OR person IS NULL THEN
        PERFORM refuse(403, 'forbidden', 'You cannot create this organisation.');
    END IF;
    PERFORM found_org(wanted, person);
END $$;

-- Ends the caller's own membership, which only an admin could do with an UPDATE.
CREATE FUNCTION leave_org() RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    UPDATE memberships SET active = false, removed_at = now()
    WHERE org_id = (SELECT writable_org('guest')) AND user_id = (SELECT context_user());
    IF NOT FOUND THEN
        PERFORM refuse(403, 'forbidden', 'You cannot leave this organisation.');
    END IF;
END $$;
GRANT EXECUTE ON FUNCTION check_org_allowance(), create_org(), leave_org() TO ${app};

-- What an org withholds from a role. Owners are denied nothing, so nobody is locked out.
CREATE TABLE denials (
    org_id      text NOT NULL REFERENCES orgs ON DELETE CASCADE,
    id          text NOT NULL CHECK (id IN ('guest', 'member', 'admin')),
    permissions text[] NOT NULL,
    PRIMARY KEY (org_id, id)
);
CALL tenant_table('denials', write_role => 'admin');
CALL track_changes('denials', 'denial', 'nobody');
REVOKE DELETE ON denials FROM ${app};
-- Only a higher role decides what a role is denied, or admins could lift their own denials.
CREATE POLICY below_own_role ON denials AS RESTRICTIVE TO ${app}
    USING (true) WITH CHECK (role_rank(id) < (SELECT context_rank()));
CREATE TRIGGER access_changed AFTER INSERT OR UPDATE OR DELETE ON denials
    FOR EACH ROW EXECUTE FUNCTION log_access_change('org_id', '');

-- +goose StatementEnd
