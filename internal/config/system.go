package config

// LoadDatabase reads the variables of a command that needs the database alone.
func LoadDatabase(getenv func(string) string) (Database, error) {
	e := &environment{getenv: getenv}
	db := e.database()
	return db, e.err()
}
