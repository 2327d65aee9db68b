package store

import (
	"context"
	"sync"

	"github.com/boardcast/boardcast/internal/ids"
)

// turns lets one organisation hold only so many connections, so that its queue for a busy
// board stands here and leaves the rest of the pool to others.
type turns struct {
	each int

	mu    sync.Mutex
	lines map[ids.Org]*line
}

type line struct {
	slots chan struct{}
	// users counts holders and waiters. The line goes when it reaches zero.
	users int
}

func newTurns(each int) *turns { return &turns{each: each, lines: map[ids.Org]*line{}} }

func (t *turns) take(ctx context.Context, org ids.Org) (leave func(), err error) {
	t.mu.Lock()
	l := t.lines[org]
	if l == nil {
		l = &line{slots: make(chan struct{}, t.each)}
		t.lines[org] = l
	}
	l.users++
	t.mu.Unlock()

	forget := func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if l.users--; l.users == 0 {
			delete(t.lines, org)
		}
	}
	select {
	case l.slots <- struct{}{}:
		return func() { <-l.slots; forget() }, nil
	case <-ctx.Done():
		forget()
		return nil, ctx.Err()
	}
}
