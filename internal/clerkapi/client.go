// Package clerkapi speaks with Clerk's back end in both directions: it calls the
// Backend API and reads signed webhooks. What it returns is fit to store, and a
// call fails with ErrNotFound, a RefusedError or an UnavailableError.
package clerkapi

import (
	"context"
	"errors"
	"time"

	"github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/organization"
	"github.com/clerk/clerk-sdk-go/v2/organizationinvitation"
	"github.com/clerk/clerk-sdk-go/v2/organizationmembership"
	"github.com/clerk/clerk-sdk-go/v2/user"

	"github.com/boardcast/boardcast/internal/ids"
)

const (
	// pageSize is Clerk's largest; its default is 10.
	pageSize = 500
	maxPages = 200
)

// Client calls one instance's Backend API. Roles go in and out without "org:".
type Client struct {
	orgs        organization.Client
	members     organizationmembership.Client
	invitations organizationinvitation.Client
	users       user.Client
}

// New makes no request. An empty apiURL means Clerk's own.
func New(secretKey, apiURL string) *Client {
	backend := newBackend(secretKey, apiURL)
	return &Client{
		orgs:        organization.Client{Backend: backend},
		members:     organizationmembership.Client{Backend: backend},
		invitations: organizationinvitation.Client{Backend: backend},
		users:       user.Client{Backend: backend},
	}
}

// User fetches one user.
func (c *Client) User(ctx context.Context, id ids.User) (User, error) {
	found, err := c.users.Get(ctx, string(id))
	if err != nil {
		return User{}, err
	}
	return userOf(found), nil
}

// Org fetches one organisation.
func (c *Client) Org(ctx context.Context, id ids.Org) (Org, error) {
	found, err := c.orgs.Get(ctx, string(id))
	return orgOf(found), err
}

// CreateOrg makes an organisation with its creator as admin.
func (c *Client) CreateOrg(ctx context.Context, name string, creator ids.User) (Org, error) {
	made, err := c.orgs.Create(ctx, &organization.CreateParams{Name: &name, CreatedBy: new(string(creator))})
	return orgOf(made), err
}

// RenameOrg sets an organisation's name.
func (c *Client) RenameOrg(ctx context.Context, id ids.Org, name string) (Org, error) {
	changed, err := c.orgs.Update(ctx, string(id), &organization.UpdateParams{Name: &name})
	return orgOf(changed), err
}

// Members lists all of an organisation's memberships. Clerk pages by offset, so
// someone may be skipped when another leaves meanwhile: ask Member before acting
// on an absence.
func (c *Client) Members(ctx context.Context, org ids.Org) ([]Member, error) {
	return allPages(func(page clerk.ListParams) (*clerk.OrganizationMembershipList, error) {
		return c.members.List(ctx, &organizationmembership.ListParams{ListParams: page, OrganizationID: string(org)})
	})
}

// Member fetches one membership.
func (c *Client) Member(ctx context.Context, org ids.Org, id ids.User) (Member, error) {
	members, err := allPages(func(page clerk.ListParams) (*clerk.OrganizationMembershipList, error) {
		return c.members.List(ctx, &organizationmembership.ListParams{ListParams: page, OrganizationID: string(org), UserIDs: []string{string(id)}})
	})
	if err != nil {
		return Member{}, err
	}
	for _, member := range members {
		if member.User == id {
			return member, nil
		}
	}
	return Member{}, ErrNotFound
}

// MembershipsOf lists all of a user's memberships.
func (c *Client) MembershipsOf(ctx context.Context, id ids.User) ([]Member, error) {
	return allPages(func(page clerk.ListParams) (*clerk.OrganizationMembershipList, error) {
		return c.users.ListOrganizationMemberships(ctx, string(id), &user.ListOrganizationMembershipsParams{ListParams: page})
	})
}

// AddMember puts a user into an organisation.
func (c *Client) AddMember(ctx context.Context, org ids.Org, id ids.User, role string) (Member, error) {
	made, err := c.members.Create(ctx, &organizationmembership.CreateParams{OrganizationID: string(org), UserID: new(string(id)), Role: new("org:" + role)})
	if err != nil {
		return Member{}, err
	}
	return memberOf(made), nil
}

// SetRole changes a member's role.
func (c *Client) SetRole(ctx context.Context, org ids.Org, id ids.User, role string) (Member, error) {
	changed, err := c.members.Update(ctx, &organizationmembership.UpdateParams{OrganizationID: string(org), UserID: string(id), Role: new("org:" + role)})
	if err != nil {
		return Member{}, err
	}
	return memberOf(changed), nil
}

// RemoveMember succeeds too when the member is already gone.
func (c *Client) RemoveMember(ctx context.Context, org ids.Org, id ids.User) error {
	_, err := c.members.Delete(ctx, &organizationmembership.DeleteParams{OrganizationID: string(org), UserID: string(id)})
	return unlessGone(err)
}

// Invitation asks Clerk to mail someone a way into an organisation.
type Invitation struct {
	Org   ids.Org
	Email string
	Role  string
	// Lifetime is rounded down to days.
	Lifetime time.Duration
	// RedirectURL is where the link leads. Empty means Clerk's own pages.
	RedirectURL string
}

// Invite returns Clerk's id for the invitation.
func (c *Client) Invite(ctx context.Context, inv Invitation) (string, error) {
	params := &organizationinvitation.CreateParams{
		OrganizationID: string(inv.Org),
		EmailAddress:   &inv.Email,
		Role:           new("org:" + inv.Role),
		ExpiresInDays:  new(int64(inv.Lifetime / (24 * time.Hour))),
	}
	if inv.RedirectURL != "" {
		params.RedirectURL = &inv.RedirectURL
	}
	made, err := c.invitations.Create(ctx, params)
	if err != nil {
		return "", err
	}
	return made.ID, nil
}

// RevokeInvitation succeeds too when Clerk no longer knows the invitation.
func (c *Client) RevokeInvitation(ctx context.Context, org ids.Org, id string) error {
	_, err := c.invitations.Revoke(ctx, &organizationinvitation.RevokeParams{OrganizationID: string(org), ID: id})
	return unlessGone(err)
}

func unlessGone(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

func allPages(fetch func(clerk.ListParams) (*clerk.OrganizationMembershipList, error)) ([]Member, error) {
	var members []Member
	var offset int64
	for range maxPages {
		page, err := fetch(clerk.ListParams{Limit: new(int64(pageSize)), Offset: new(offset)})
		if err != nil {
			return nil, err
		}
		for _, m := range page.OrganizationMemberships {
			if m == nil {
				continue
			}
			if member := memberOf(m); member.User.Valid() && member.Org.ID.Valid() {
				members = append(members, member)
			}
		}
		offset += int64(len(page.OrganizationMemberships))
		if offset >= page.TotalCount || len(page.OrganizationMemberships) == 0 {
			return members, nil
		}
	}
	return nil, &UnavailableError{Cause: errors.New("its list of memberships does not end")}
}
