package node

import (
	"context"

	"github.com/boardcast/boardcast/internal/demo"
)

func init() { features = append(features, wireSignIn) }

func wireSignIn(ctx context.Context, n *Node) error {
	switch {
	case n.cfg.Demo:
		n.api.MountDemoSignIn(n.issuer)
		return demo.Seed(ctx, n.db)
	case n.cfg.Clerk != nil:
		n.api.MountClerkSignIn(n.cfg.Clerk.PublishableKey)
	}
	return nil
}
