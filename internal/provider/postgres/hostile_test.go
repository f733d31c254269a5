package postgres_test

import (
	"net"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/postgres"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestAPostgreSQLServerCannotFloodTheClientWhileItWrites(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a server")
	}
	const most = 64 << 20
	login := servers.PostgreSQL(t).Config
	proxy := servers.NewProxy(t, login.Address)
	login.Address, login.TLS = proxy.Address, provider.Disable
	proxy.Intercept(func(sent string, client net.Conn) bool {
		row := append([]byte("D\x00\x00\x40\x04"), make([]byte, 0x4000)...)
		for n := 0; strings.Contains(sent, "a long statement"); n += len(row) {
			if _, err := client.Write(row); err != nil {
				return false
			}
			if n > most {
				t.Error("the client is still reading")
				return false
			}
		}
		return true
	})
	sql := "SELECT 'a long statement', '" + strings.Repeat("x", 32<<20) + "'"
	err := servers.Connect(t, login).Query(t.Context(), sql, func([]value.Column) (value.Sink, error) { return value.Discard, nil })
	if provider.FaultOf(err) == "" || provider.Unclassed(err) {
		t.Errorf("got %v", err)
	}
}

func TestTheDriversOwnErrorIsUnclassed(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a server")
	}
	p, err := postgres.Open(servers.PostgreSQL(t).Config, provider.LoopbackOnly.Dial)
	servers.Must(t, err)
	defer p.Close()
	err = provider.ClassifyErrors(postgres.Misused(p)).Drop(t.Context(), "t")
	if !provider.Unclassed(err) || !strings.Contains(err.Error(), "conn busy") {
		t.Errorf("got %#v", err)
	}
}
