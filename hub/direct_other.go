//go:build !unix

package hub

import "net"

// directWriter takes nothing on this platform, so every frame takes the backlog's way.
type directWriter struct{}

func (*directWriter) attach(net.Conn) {}

func (*directWriter) write([]byte) int { return 0 }
