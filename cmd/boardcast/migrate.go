package main

import (
	"context"
	"fmt"
	"os"

	"github.com/boardcast/boardcast/internal/config"
	"github.com/boardcast/boardcast/migrations"
)

func migrate(ctx context.Context, args []string) error {
	if err := parseFlags("migrate", args, nil); err != nil {
		return err
	}
	cfg, err := config.LoadMigrate(os.Getenv)
	if err != nil {
		return err
	}
	if err := applyMigrations(ctx, cfg); err != nil {
		return err
	}
	fmt.Printf("The database is ready, at schema version %d.\n", migrations.Version())
	return nil
}

func applyMigrations(ctx context.Context, cfg config.Migrate) error {
	return migrations.Apply(ctx, migrations.Config{
		DirectURL: cfg.DirectURL, AppURL: cfg.AppURL, SystemURL: cfg.SystemURL,
		Secret: cfg.Secret, PreviousSecrets: cfg.PreviousSecrets,
	})
}
