//go:build rlsonly

package store

import "strings"

// withOrgFilters takes the store's own filters out. The tests run once in this build, to
// show that row-level security keeps tenants apart alone.
func withOrgFilters(sql string) string {
	return strings.ReplaceAll(sql, "org_id = @org", "org_id IS NOT NULL")
}
