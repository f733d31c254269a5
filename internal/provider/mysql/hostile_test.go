package mysql_test

import (
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// hostileMySQL lets anyone in, and then replies to every statement by calling reply.
func hostileMySQL(t *testing.T, reply func(net.Conn)) provider.Provider {
	address := servers.Listen(t, func(conn net.Conn) {
		packet(conn, 0, "\x0a8.0.0\x00\x01\x00\x00\x0012345678\x00\xff\xf7\x2d\x02\x00\x0f\x00\x15"+strings.Repeat("\x00", 10)+
			"123456789012\x00mysql_native_password\x00")
		buffer := make([]byte, 4096)
		_, _ = conn.Read(buffer)
		packet(conn, 2, "\x00\x00\x00\x02\x00\x00\x00")
		_, _ = conn.Read(buffer)
		reply(conn)
	})
	return servers.Connect(t, provider.Config{Engine: provider.MySQL, Address: address, TLS: provider.Disable})
}

func packet(w io.Writer, sequence byte, body string) bool {
	_, err := w.Write(append([]byte{byte(len(body)), byte(len(body) >> 8), byte(len(body) >> 16), sequence}, body...))
	return err == nil
}

func TestAMySQLServerGetsNoLocalFile(t *testing.T) {
	private, received := filepath.Join(t.TempDir(), "private"), make(chan []byte, 1)
	servers.Must(t, os.WriteFile(private, []byte("hunter2"), 0o600))
	_, err := hostileMySQL(t, func(conn net.Conn) {
		packet(conn, 1, "\xfb"+private)
		buffer := make([]byte, 4096)
		n, _ := conn.Read(buffer)
		received <- buffer[:n]
	}).Dialect(t.Context())
	if sent := <-received; err == nil || bytes.Contains(sent, []byte("hunter2")) {
		t.Errorf("it was sent %q, and the error is %v", sent, err)
	}
}

func TestAMySQLServerCannotCrashOrFloodTheClient(t *testing.T) {
	for name, reply := range map[string]func(net.Conn){
		"a packet that is too short": func(conn net.Conn) { packet(conn, 1, "\xff") },
		"a packet without end": func(conn net.Conn) {
			for sequence, body := byte(1), strings.Repeat("x", 1<<24-1); packet(conn, sequence, body); sequence++ {
				if sequence == 20 {
					t.Error("the client is still reading")
					return
				}
			}
		},
		"a second result of a trillion columns": func(conn net.Conn) {
			packet(conn, 1, "\x00\x00\x00\x0a\x00\x00\x00")
			packet(conn, 2, "\xfe\x00\x00\x00\x00\x00\x01\x00\x00")
		},
		"a request for a file": func(conn net.Conn) {
			packet(conn, 1, "\xfbfile")
			_, _ = conn.Read(make([]byte, 4096))
			packet(conn, 3, "\x00\x00\x00\x02\x00\x00\x00")
		},
		"a trillion columns": func(conn net.Conn) { packet(conn, 1, "\xfe\x00\x00\x00\x00\x00\x01\x00\x00") },
	} {
		if _, err := hostileMySQL(t, reply).Dialect(t.Context()); provider.FaultOf(err) == "" || provider.Unclassed(err) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}
