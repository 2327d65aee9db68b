-- +goose Up
-- +goose StatementBegin

-- Copies Clerk's directory into ours, from tokens, webhooks and the Backend API. News comes
-- late, twice and out of order, so each row keeps in provider_at when its last news was true
-- at Clerk, and takes nothing older. A deleted user or org has 'infinity' there.

CREATE FUNCTION role_from_clerk(given text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN given IN ('owner', 'admin', 'member') THEN given ELSE 'guest' END;

-- Every instance has these two roles; any other is a paid extra.
CREATE FUNCTION role_for_clerk(role text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN CASE WHEN role IN ('owner', 'admin') THEN 'admin' ELSE 'member' END;

-- The role here of someone who has just got one at Clerk. The first admin of an org without
-- an owner becomes its owner. The caller holds the org's lock.
CREATE FUNCTION role_on_arrival(org text, member text, given text) RETURNS text LANGUAGE sql STABLE
RETURN CASE WHEN given = 'admin' AND NOT EXISTS (
                SELECT FROM memberships WHERE org_id = org AND user_id <> member AND role = 'owner' AND active)
            THEN 'owner' ELSE role_from_clerk(given) END;

-- Clerk can take away a last owner. The admin of longest standing then takes over.
CREATE FUNCTION replace_owner(org text) RETURNS void LANGUAGE sql AS $$
    UPDATE memberships SET role = 'owner'
    WHERE org_id = org AND NOT EXISTS (SELECT FROM memberships WHERE org_id = org AND role = 'owner' AND active)
      AND user_id = (SELECT user_id FROM memberships WHERE org_id = org AND role = 'admin' AND active AND expires_at IS NULL
                     ORDER BY created_at, user_id LIMIT 1)
$$;

-- Records the role that Clerk gave a member at some time. A role set here stands until Clerk's
-- changes, and Clerk's echo of a change made here is no change. Nobody removed comes back this way.
CREATE FUNCTION mirror_membership(org text, member text, given text, given_at timestamptz) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM FROM memberships WHERE org_id = org AND user_id = member
        AND (provider_role = given OR provider_role_at > given_at OR removed_at IS NOT NULL);
    IF FOUND THEN
        RETURN;
    END IF;
    PERFORM FROM orgs WHERE id = org FOR NO KEY UPDATE;
    -- Clerk knows an invited guest as a member. Until we learn the newcomer's address, they may be one.
    INSERT INTO memberships (org_id, user_id, role, provider_role, provider_role_at, provider_held)
    SELECT org, member, CASE WHEN held THEN 'guest' ELSE role_on_arrival(org, member, given) END, given, given_at, held
    FROM (SELECT given = 'member' AND EXISTS (SELECT FROM clerk_invitations WHERE org_id = org AND role = 'guest')) AS _ (held)
    ON CONFLICT DO NOTHING;
    IF FOUND THEN
        PERFORM settle_arrival(org, member) FROM users WHERE id = member AND email <> '';
        RETURN;
    END IF;

    UPDATE memberships m
    SET role = CASE WHEN provider_role IS NULL OR EXISTS (
                        SELECT FROM clerk_outbox WHERE (org_id, kind, subject, sending) = (org, 'member', member, given))
                    THEN role ELSE role_on_arrival(org, member, given) END,
        provider_role = given, provider_role_at = given_at
    WHERE org_id = org AND user_id = member AND removed_at IS NULL
      AND provider_role IS DISTINCT FROM given AND coalesce(provider_role_at <= given_at, true);
    PERFORM replace_owner(org);
END $$;

-- The invitations through which someone may have joined at Clerk without our knowing yet.
-- One for a guest counts even when revoked, which may have come too late.
CREATE VIEW clerk_invitations WITH (security_invoker) AS
SELECT * FROM invitations
WHERE (state = 'pending' OR state = 'revoked' AND role = 'guest') AND expires_at > now() - interval '7 days';

-- Gives a newcomer the role of their invitation, which Clerk's two roles cannot carry.
CREATE FUNCTION settle_arrival(org text, member text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    offer clerk_invitations;
BEGIN
    SELECT i.* INTO offer
    FROM clerk_invitations i
    JOIN users u ON u.id = member AND u.email = i.email AND (u.email_verified OR i.role <> 'owner')
    JOIN memberships m ON m.org_id = org AND m.user_id = member AND m.removed_at IS NULL
    WHERE i.org_id = org AND (i.state = 'pending' OR m.provider_held)
    ORDER BY i.created_at DESC LIMIT 1;
    UPDATE invitations SET state = 'accepted' WHERE org_id = org AND id = offer.id;
    UPDATE memberships
    SET role = CASE WHEN role_for_clerk(offer.role) = provider_role AND offer.role IS NOT NULL AND role <> 'owner' THEN offer.role
                    WHEN provider_held AND role = 'guest' THEN role_from_clerk(provider_role)
                    ELSE role END,
        provider_held = false
    WHERE org_id = org AND user_id = member AND (provider_held OR offer.id IS NOT NULL);
END $$;

-- Copies what a verified token says: its user, its org and their membership. The demo's people
-- arrive this way too, but are not marked as Clerk's.
CREATE FUNCTION mirror_token(org text, person text, token jsonb) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    mark     timestamptz := CASE WHEN token ? 'clerk' THEN timestamptz 'epoch' END;
    newcomer boolean;
BEGIN
    INSERT INTO users (id, name, email, email_verified, provider_at)
    VALUES (person, coalesce(token->>'name', ''), coalesce(token->>'email', ''), token ? 'email_verified', mark)
    ON CONFLICT DO NOTHING;
    newcomer := FOUND OR org IS NOT NULL AND NOT EXISTS (SELECT FROM memberships WHERE org_id = org AND user_id = person);
    IF (SELECT blocked FROM users WHERE id = person) THEN
        RETURN;
    END IF;
    PERFORM describe_user(person, coalesce(token->>'name', name), coalesce(token->>'email', email),
                          token ? 'email_verified' OR email_verified AND email = coalesce(token->>'email', email))
    FROM users
    WHERE id = person AND token ?| '{name,email}' AND coalesce(provider_at <= to_timestamp((token->>'iat')::bigint), true);
    IF org IS NOT NULL THEN
        PERFORM ensure_org(org, token->>'slug', token->>'org_name', mark);
        PERFORM mirror_membership(org, person, token->>'role', to_timestamp((token->>'iat')::bigint));
    END IF;
    IF newcomer AND token ? 'look_up' THEN
        PERFORM enqueue_job('clerk_user', jsonb_build_object('user', person));
    END IF;
END $$;

-- The remaining functions take news from webhooks and the Backend API.

-- Creates and locks the org that some news is about. It is false for an org that Clerk has
-- deleted, and for one of the built-in directory, which the system role cannot join anyone to.
CREATE FUNCTION lock_clerk_org(org text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    PERFORM ensure_org(org, NULL, provider_at => 'epoch');
    PERFORM FROM orgs WHERE id = org AND provider_at < 'infinity' FOR NO KEY UPDATE;
    RETURN FOUND;
END $$;

CREATE FUNCTION clerk_org(org text, new_name text, new_slug text, at timestamptz) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
#variable_conflict use_variable
BEGIN
    PERFORM ensure_org(org, new_slug, new_name, 'epoch');
    IF NOT lock_clerk_org(org) OR (SELECT provider_at >= at FROM orgs WHERE id = org) THEN
        RETURN;
    END IF;
    -- Of a rename here that Clerk has yet to hear and one there, the later stands.
    DELETE FROM clerk_outbox o WHERE org_id = org AND kind = 'org' AND o.at < at AND sending IS DISTINCT FROM new_name;
    UPDATE orgs
    SET name = CASE WHEN new_name = '' OR EXISTS (SELECT FROM clerk_outbox WHERE org_id = org AND kind = 'org')
                    THEN name ELSE new_name END,
        slug = CASE WHEN new_slug IN ('', provider_slug) OR EXISTS (SELECT FROM orgs WHERE slug = new_slug)
                    THEN slug ELSE new_slug END,
        provider_slug = new_slug, provider_at = at
    WHERE id = org;
END $$;

CREATE FUNCTION clerk_org_deleted(org text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF lock_clerk_org(org) THEN
        UPDATE orgs SET status = 'archived', provider_at = 'infinity' WHERE id = org;
        DELETE FROM clerk_outbox WHERE org_id = org;
    END IF;
END $$;

-- Creates the user that some news is about. It is false for one whom Clerk has deleted, and
-- for one of the built-in directory.
CREATE FUNCTION is_clerk_user(person text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO users (id, provider_at) VALUES (person, 'epoch') ON CONFLICT DO NOTHING;
    RETURN EXISTS (SELECT FROM users WHERE id = person AND provider_at < 'infinity');
END $$;

CREATE FUNCTION clerk_user(person text, new_name text, new_email text, verified boolean, banned boolean, at timestamptz)
RETURNS void LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF is_clerk_user(person) THEN
        UPDATE users SET name = new_name, email = new_email, email_verified = verified, blocked = banned, provider_at = at
        WHERE id = person AND provider_at <= at
          AND (name, email, email_verified, blocked, provider_at) <> (new_name, new_email, verified, banned, at);
    END IF;
END $$;

-- What they wrote stays, under an id with no name.
CREATE FUNCTION clerk_user_deleted(person text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF is_clerk_user(person) THEN
        PERFORM clerk_member_removed(org_id, person, 'infinity')
        FROM (SELECT org_id FROM memberships WHERE user_id = person ORDER BY org_id) theirs;
        UPDATE users SET name = '', email = '', email_verified = false, blocked = true, provider_at = 'infinity' WHERE id = person;
        DELETE FROM user_settings WHERE user_id = person;
    END IF;
END $$;

CREATE FUNCTION clerk_session_ended(person text, session text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
BEGIN
    IF is_clerk_user(person) THEN
        INSERT INTO sessions (id, user_id, expires_at, ended_at) VALUES (session, person, now(), now()) ON CONFLICT DO NOTHING;
    END IF;
END $$;

-- A removal wins a tie. An answer of the API also overrides whatever is older than its asking,
-- seen_at, which mends an order that two clocks got wrong.
CREATE FUNCTION clerk_member(org text, member text, given text, known_name text, known_email text,
                             at timestamptz, seen_at timestamptz) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    m memberships;
BEGIN
    IF NOT (lock_clerk_org(org) AND is_clerk_user(member)) THEN
        RETURN;
    END IF;
    UPDATE users SET name = coalesce(nullif(name, ''), known_name), email = coalesce(nullif(email, ''), known_email)
    WHERE id = member AND provider_at = 'epoch' AND (name = '' AND known_name <> '' OR email = '' AND known_email <> '');

    SELECT * INTO m FROM memberships WHERE org_id = org AND user_id = member FOR NO KEY UPDATE;
    IF (m.provider_at > at OR m.provider_at = at AND m.provider_role IS NULL) AND NOT coalesce(m.provider_at < seen_at, false) THEN
        RETURN;
    END IF;
    IF m.removed_at IS NOT NULL THEN
        -- Their removal here is still on its way to Clerk.
        IF EXISTS (SELECT FROM clerk_outbox WHERE (org_id, kind, subject) = (org, 'member', member)) THEN
            RETURN;
        END IF;
        UPDATE memberships
        SET active = true, removed_at = NULL, expires_at = NULL, role = role_on_arrival(org, member, given),
            provider_role = given, provider_role_at = at
        WHERE org_id = org AND user_id = member;
    END IF;
    PERFORM mirror_membership(org, member, given, at);
    UPDATE memberships SET provider_at = at, provider_role_at = greatest(provider_role_at, at)
    WHERE org_id = org AND user_id = member AND provider_at IS DISTINCT FROM at;
    PERFORM settle_arrival(org, member);
END $$;

-- It leaves a row even for a stranger, whose token may yet arrive.
CREATE FUNCTION clerk_member_removed(org text, member text, at timestamptz) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = public, pg_temp AS $$
#variable_conflict use_variable
BEGIN
    IF NOT (lock_clerk_org(org) AND is_clerk_user(member)) THEN
        RETURN;
    END IF;
    INSERT INTO memberships AS m (org_id, user_id, role, active, removed_at, provider_at)
    VALUES (org, member, 'guest', false, now(), at)
    ON CONFLICT (org_id, user_id) DO UPDATE
    SET active = false, removed_at = coalesce(m.removed_at, now()), provider_role = NULL, provider_at = at, provider_held = false
    WHERE coalesce(m.provider_at <= at, true)
      -- Someone who has joined here, and whom Clerk has yet to hear of, is rightly missing there.
      AND (m.provider_role IS NOT NULL OR m.removed_at IS NOT NULL OR at = 'infinity'
           OR NOT EXISTS (SELECT FROM clerk_outbox WHERE (org_id, kind, subject) = (org, 'member', member)));
    IF FOUND THEN
        DELETE FROM clerk_outbox WHERE (org_id, kind, subject) = (org, 'member', member);
        PERFORM replace_owner(org);
    END IF;
END $$;

-- Queues a comparison with Clerk for each of its orgs.
CREATE FUNCTION queue_clerk_comparisons() RETURNS void
LANGUAGE sql SECURITY DEFINER SET search_path = public, pg_temp AS $$
    SELECT enqueue_job('clerk_compare', jsonb_build_object('org', id)) FROM orgs WHERE provider_at < 'infinity';
$$;

-- Those whom we take to be an org's members.
CREATE FUNCTION clerk_members(org text) RETURNS SETOF text
LANGUAGE sql STABLE SECURITY DEFINER SET search_path = public, pg_temp AS $$
    SELECT user_id FROM memberships JOIN orgs ON id = org_id
    WHERE org_id = org AND removed_at IS NULL AND orgs.provider_at IS NOT NULL
$$;

GRANT EXECUTE ON FUNCTION clerk_org(text, text, text, timestamptz), clerk_org_deleted(text),
    clerk_user(text, text, text, boolean, boolean, timestamptz), clerk_user_deleted(text), clerk_session_ended(text, text),
    clerk_member(text, text, text, text, text, timestamptz, timestamptz), clerk_member_removed(text, text, timestamptz),
    queue_clerk_comparisons(), clerk_members(text) TO ${system};

-- +goose StatementEnd
