package relay

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/boardcast/boardcast/channels"
	"github.com/boardcast/boardcast/internal/feed"
	"github.com/boardcast/boardcast/internal/pg"
	"github.com/boardcast/boardcast/internal/systemstore"
)

const (
	// maxRun bounds what is read of one channel at a time. Hubs fetch the rest themselves.
	maxRun = 512
	// maxNamed bounds the stream numbers that are remembered.
	maxNamed = 100_000
)

// forwarder turns announcements into messages. One goroutine uses it.
type forwarder struct {
	store  *systemstore.Store
	broker Publisher
	// named saves a round trip on all but a channel's first event. A number keeps
	// its channel for as long as the epoch lasts.
	named map[int64]channels.Channel
	epoch string
}

func newForwarder(store *systemstore.Store, broker Publisher) *forwarder {
	return &forwarder{store: store, broker: broker, named: map[int64]channels.Channel{}}
}

func (f *forwarder) forward(ctx context.Context, sealed []pg.Sealed) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := f.name(ctx, sealed); err != nil {
		return err
	}
	sealed = slices.DeleteFunc(sealed, func(s pg.Sealed) bool { return f.named[s.Stream].Org == "" })
	if len(sealed) == 0 {
		return nil
	}
	// Neighbours of one org share a signed context.
	slices.SortFunc(sealed, func(a, b pg.Sealed) int { return cmp.Compare(f.named[a.Stream].Org, f.named[b.Stream].Org) })
	spans := make([]systemstore.Span, len(sealed))
	for i, s := range sealed {
		spans[i] = systemstore.Span{Channel: f.named[s.Stream], After: s.First - 1, Limit: int(min(s.Last-s.First+1, maxRun))} //nolint:gosec // at most maxRun
	}
	batches, err := f.store.ReadSpans(ctx, spans)
	if err != nil {
		return err
	}
	if epoch := batches[0].Epoch; epoch != f.epoch {
		f.epoch = epoch
		clear(f.named)
	}
	for i, s := range sealed {
		if read := batches[i]; len(read.Events) > 0 && read.Events[len(read.Events)-1].Offset < s.Last {
			batches = append(batches, feed.Batch{Channel: read.Channel, Epoch: read.Epoch, Head: read.Head})
		}
	}
	return f.broker.PublishEvents(ctx, batches)
}

// name looks up the stream numbers that are new. Those that name nothing stay unknown.
func (f *forwarder) name(ctx context.Context, sealed []pg.Sealed) error {
	if len(f.named) > maxNamed {
		clear(f.named)
	}
	var unknown []int64
	for _, s := range sealed {
		if _, known := f.named[s.Stream]; !known {
			unknown = append(unknown, s.Stream)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	found, err := f.store.Streams(ctx, unknown)
	if err == nil {
		maps.Copy(f.named, found)
	}
	return err
}
