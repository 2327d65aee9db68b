//go:build unix

package hub

import (
	"net"
	"syscall"
)

// directWriter writes as much as the kernel takes at once. net.Conn has no such
// call: its Write parks the goroutine until everything is taken.
type directWriter struct {
	raw syscall.RawConn // nil under TLS, where every frame takes the backlog's way
	// attempt is bound once, and passes its data in these fields, so that a write allocates nothing.
	attempt func(fd uintptr) bool
	data    []byte
	written int
}

func (d *directWriter) attach(conn net.Conn) {
	socket, ok := conn.(syscall.Conn)
	if !ok {
		return
	}
	raw, err := socket.SyscallConn()
	if err != nil {
		return
	}
	d.raw = raw
	d.attempt = func(fd uintptr) bool {
		if n, err := syscall.Write(int(fd), d.data); err == nil {
			d.written = n
		}
		return true
	}
}

// write returns how many bytes were taken. It reports no error: the blocking
// write of the rest meets it again.
func (d *directWriter) write(data []byte) int {
	if d.raw == nil {
		return 0
	}
	d.data, d.written = data, 0
	_ = d.raw.Write(d.attempt)
	d.data = nil
	return d.written
}
