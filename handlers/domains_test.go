package handlers_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAnOrgOpensOnlyToItsAdminsOwnPrivateDomain(t *testing.T) {
	t.Parallel()
	app := startBuiltIn(t)
	owner := app.signIn("owner").in("")
	owner.Post("/org/domains", obj{"domain": "example.net"}).WantProblem(422, "invalid")
	owner.Post("/org/domains", obj{"domain": "example.com", "role": "admin"}).WantProblem(422, "invalid")
	app.signInAs("public", "someone@gmail.com", true, "/").in("").Post("/org/domains", obj{"domain": "gmail.com"}).WantProblem(422, "invalid")
	app.signInAs("unverified", "a@example.com", false, "/").in("").Post("/org/domains", obj{"domain": "example.com"}).WantProblem(422, "invalid")

	require.Equal(t, "member", owner.Post("/org/domains", obj{"domain": "@Example.com"}).Want(201).Text("role"))
	owner.Post("/org/domains", obj{"domain": "example.com"}).WantProblem(409, "already_exists")
	require.Equal(t, []string{"example.com"}, owner.Get("/org/domains").Texts("items.*.domain"))
}

func TestAVerifiedAddressJoinsByItsDomainButNotAfterRemoval(t *testing.T) {
	t.Parallel()
	app := startBuiltIn(t)
	owner := app.signIn("owner").in("")
	owner.Post("/org/domains", obj{"domain": "example.com", "role": "guest"}).Want(201)
	join := "/me/open-orgs/" + owner.Org + "/join"

	app.signInAs("sub", "a@sub.example.com", true, "/").in("").Post(join, nil).WantProblem(404, "not_found")
	unverified := app.signInAs("unverified", "b@example.com", false, "/").in("")
	require.Empty(t, unverified.Get("/me/open-orgs").Texts("items"))
	unverified.Post(join, nil).WantProblem(403, "email_unverified")

	colleague := app.signIn("colleague").in("")
	require.Equal(t, []string{owner.Org}, colleague.Get("/me/open-orgs").Texts("items.*.id"))
	require.Equal(t, "guest", colleague.Post(join, nil).Want(200).Text("role"))
	owner.Delete("/members/" + colleague.User).Want(204)
	colleague.Post(join, nil).Want(404)

	owner.Delete("/org/domains/example.com").Want(204)
	app.signIn("late").in("").Post(join, nil).Want(404)
}
