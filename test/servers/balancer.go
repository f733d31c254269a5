package servers

import (
	"io"
	"net"
	"sync/atomic"
)

// Balance starts a TCP balancer that gives each new connection to the next address, beginning with the first.
// It passes over an address that refuses the connection.
func Balance(t T, addresses ...string) (address string) {
	var turns atomic.Int64
	return Listen(t, func(client net.Conn) {
		for range addresses {
			server, err := net.Dial("tcp", addresses[int(turns.Add(1)-1)%len(addresses)])
			if err != nil {
				continue
			}
			go func() {
				_, _ = io.Copy(server, client)
				_ = server.Close()
			}()
			_, _ = io.Copy(client, server)
			return
		}
	})
}
