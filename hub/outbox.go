package hub

import (
	"bytes"
	"net"
	"sync"
	"time"
)

// queueOverhead is about what a frame costs in the backlog besides its bytes. Without it,
// the two-byte answers to a flood of pings would take many times the backlog's bound.
const queueOverhead = 48

// outbox is a connection whose writes never block. A frame goes straight to the
// kernel when there is room, as there nearly always is, so a delivery costs one
// system call and no goroutine. Otherwise it joins a backlog, which a goroutine
// writes for as long as there is one.
type outbox struct {
	net.Conn
	// overflow is called once, on its own goroutine, when the backlog passes its bound.
	overflow func()

	mu      sync.Mutex
	direct  directWriter
	backlog []frame
	waiting int // bytes in backlog, which leaves out the frame being written
	// flushed is non-nil while the goroutine runs. It is closed when that ends.
	flushed chan struct{}
	// refusing is set once a frame has been dropped: anything later would follow a gap.
	refusing bool
}

func (o *outbox) attach(conn net.Conn) {
	o.Conn = conn
	o.direct.attach(conn)
}

// Write takes what gorilla writes: the handshake and control frames, each whole in one call.
func (o *outbox) Write(p []byte) (int, error) {
	o.send(bytes.Clone(p))
	return len(p), nil
}

// SetWriteDeadline ignores gorilla's deadlines, which would cut the backlog short.
func (o *outbox) SetWriteDeadline(time.Time) error { return nil }

// send writes or queues a frame, which must not be changed afterwards.
func (o *outbox) send(f frame) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case o.refusing:
	case o.waiting > maxBacklog:
		o.dropLocked()
		go o.overflow()
	default:
		o.sendLocked(f)
	}
}

func (o *outbox) sendLocked(f frame) {
	if o.flushed != nil {
		o.backlog = append(o.backlog, f)
		o.waiting += len(f) + queueOverhead
	} else if n := o.direct.write(f); n < len(f) {
		o.flushed = make(chan struct{})
		go o.flush(f[n:])
	}
}

// drop forgets the backlog, and refuses all but a last frame.
func (o *outbox) drop() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.dropLocked()
}

func (o *outbox) dropLocked() {
	o.backlog, o.waiting, o.refusing = nil, 0, true
}

func (o *outbox) flush(next frame) {
	for next != nil {
		if _, err := o.Conn.Write(next); err != nil {
			o.abort()
		}
		next = o.pop()
	}
}

// pop returns the next frame of the backlog, or nil to end the goroutine.
func (o *outbox) pop() frame {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.backlog) == 0 {
		close(o.flushed)
		o.backlog, o.flushed = nil, nil
		return nil
	}
	next := o.backlog[0]
	o.backlog[0] = nil
	o.backlog = o.backlog[1:]
	o.waiting -= len(next) + queueOverhead
	return next
}

// busy reports whether the peer has yet to take something that was sent.
func (o *outbox) busy() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.flushed != nil
}

// wait returns when the backlog has been written, or the connection has failed.
// It paces senders that could otherwise outrun any client.
func (o *outbox) wait() {
	o.mu.Lock()
	flushed := o.flushed
	o.mu.Unlock()
	if flushed != nil {
		<-flushed
	}
}

// finish sends a last frame, if any, in place of the backlog unless keep is set, and gives
// the peer until the deadline to read it and answer.
func (o *outbox) finish(last frame, keep bool, deadline time.Time) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !keep {
		o.dropLocked()
	}
	o.refusing = true
	if last != nil {
		o.sendLocked(last)
	}
	_ = o.SetDeadline(deadline) // fails only on a connection that is closed already
}

// abort closes the connection at once, which also ends its reader.
func (o *outbox) abort() {
	o.drop()
	_ = o.Close() // may be the second close
}
