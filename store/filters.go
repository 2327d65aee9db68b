//go:build !rlsonly

package store

func withOrgFilters(sql string) string { return sql }
