package migrations

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOnlySupabasesPoolerHasAProjectInItsLogin(t *testing.T) {
	for url, name := range map[string]string{
		"postgres://app.project:x@region.pooler.supabase.com/db": "app",
		"postgres://app.project:x@db.example.com/db":             "app.project",
	} {
		parsed, err := parseRole("DATABASE_URL", url)
		require.NoError(t, err)
		require.Equal(t, name, parsed.name)
	}
}
