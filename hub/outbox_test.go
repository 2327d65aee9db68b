package hub

import (
	"net"
	"testing"
)

func TestTinyFramesCannotOutgrowTheBacklog(t *testing.T) {
	conn, unread := net.Pipe()
	defer unread.Close()
	o := outbox{overflow: func() {}}
	o.attach(conn)
	for range 100_000 {
		o.send(frame{0x8a, 0})
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if !o.refusing {
		t.Errorf("%d frames are kept", len(o.backlog))
	}
}
