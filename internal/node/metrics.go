package node

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"time"
)

func wireMetrics(ctx context.Context, n *Node) error {
	if n.cfg.MetricsAddr == "" {
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", n.cfg.MetricsAddr)
	if err != nil {
		return fmt.Errorf("METRICS_ADDR: %w", err)
	}
	n.metrics.WatchHub(n.hub.Stats)
	n.metrics.WatchPool(n.db.Stat)
	n.api.OnAnswer(n.metrics.Answered)
	n.loops = append(n.loops, func(ctx context.Context) {
		server := &http.Server{Handler: n.metrics.Handler(), ReadHeaderTimeout: 10 * time.Second}
		context.AfterFunc(ctx, func() { _ = server.Close() })
		if err := server.Serve(listener); ctx.Err() == nil {
			n.cfg.Log.Error("metrics are no longer served", "error", err)
		}
	})
	return nil
}
