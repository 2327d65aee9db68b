package store

import (
	"context"
	"encoding/json"
	"time"

	"github.com/danielgtaylor/huma/v2"
)

// Settings is a JSON object whose keys are the clients' to choose. As a change, it replaces
// the keys that it has and drops those that it sets to null.
type Settings map[string]json.RawMessage

// OrgSettings are shared by the organisation.
func (t Tenant) OrgSettings(ctx context.Context) (s Settings, err error) {
	err = t.read(ctx, one(&s, `SELECT coalesce((SELECT settings FROM org_settings WHERE org_id = @org), '{}')`, nil))
	return s, err
}

// ChangeOrgSettings returns the settings as they now are.
func (t Tenant) ChangeOrgSettings(ctx context.Context, patch Settings) (s Settings, err error) {
	err = t.write(ctx, one(&s, `
		INSERT INTO org_settings AS s (org_id, settings) VALUES (@org, patched_settings('{}', @patch))
		ON CONFLICT (org_id) DO UPDATE SET settings = patched_settings(s.settings, @patch)
		RETURNING settings`, args{"patch": patch}))
	return s, err
}

// MemberSettings are the member's own, in this organisation.
func (t Tenant) MemberSettings(ctx context.Context) (s Settings, err error) {
	err = t.read(ctx, one(&s, `
		SELECT coalesce((SELECT settings FROM member_settings WHERE org_id = @org AND user_id = @user), '{}')`, nil))
	return s, err
}

// ChangeMemberSettings returns the settings as they now are.
func (t Tenant) ChangeMemberSettings(ctx context.Context, patch Settings) (s Settings, err error) {
	err = t.write(ctx, one(&s, `
		INSERT INTO member_settings AS s (org_id, user_id, settings) VALUES (@org, @user, patched_settings('{}', @patch))
		ON CONFLICT (org_id, user_id) DO UPDATE SET settings = patched_settings(s.settings, @patch)
		RETURNING settings`, args{"patch": patch}))
	return s, err
}

// UserSettings are the person's own, in every organisation.
func (p Person) UserSettings(ctx context.Context) (s Settings, err error) {
	err = p.read(ctx, one(&s, `SELECT coalesce((SELECT settings FROM user_settings WHERE user_id = @user), '{}')`, nil))
	return s, err
}

// ChangeUserSettings returns the settings as they now are.
func (p Person) ChangeUserSettings(ctx context.Context, patch Settings) (s Settings, err error) {
	err = p.write(ctx, one(&s, `
		INSERT INTO user_settings AS s (user_id, settings) VALUES (@user, patched_settings('{}', @patch))
		ON CONFLICT (user_id) DO UPDATE SET settings = patched_settings(s.settings, @patch)
		RETURNING settings`, args{"patch": patch}))
	return s, err
}

// Onboarding is how far a person has come with their first steps.
type Onboarding struct {
	Steps       []string   `json:"steps"`
	Completed   bool       `json:"completed"`
	CompletedAt *time.Time `json:"completed_at"`
}

const onboardingColumns = `coalesce(onboarding_steps, '{}') AS steps, onboarded_at IS NOT NULL AS completed, onboarded_at AS completed_at`

// OnboardingChange records progress.
type OnboardingChange struct {
	Steps     []OnboardingStep `json:"steps,omitempty" maxItems:"64" doc:"Added to those already done."`
	Completed *bool            `json:"completed,omitempty"`
}

// Onboarding returns the person's progress.
func (p Person) Onboarding(ctx context.Context) (o Onboarding, err error) {
	err = p.read(ctx, one(&o, `SELECT `+onboardingColumns+` FROM (SELECT) _ LEFT JOIN user_settings ON user_id = @user`, nil))
	return o, err
}

// ChangeOnboarding only ever adds steps, so that two tabs cannot undo each other.
func (p Person) ChangeOnboarding(ctx context.Context, c OnboardingChange) (o Onboarding, err error) {
	err = p.write(ctx,
		exec(`INSERT INTO user_settings (user_id) VALUES (@user) ON CONFLICT DO NOTHING`, nil),
		one(&o, `
			UPDATE user_settings
			SET onboarding_steps = ARRAY(SELECT DISTINCT unnest(onboarding_steps || @steps::text[]) ORDER BY 1),
			    onboarded_at = CASE @completed::boolean WHEN true THEN coalesce(onboarded_at, now()) WHEN false THEN NULL
			                        ELSE onboarded_at END
			WHERE user_id = @user RETURNING `+onboardingColumns, args{"steps": c.Steps, "completed": c.Completed}))
	return o, err
}

// OnboardingStep is a client's name for a step.
type OnboardingStep string

// Schema limits the name to 64 characters.
func (OnboardingStep) Schema(huma.Registry) *huma.Schema { return textSchema(64) }
