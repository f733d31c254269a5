package servers

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// PgBouncer starts a pooler in transaction mode in front of a PostgreSQL, and returns the same login through it, without TLS.
// It skips the test if PgBouncer is not installed, unless REQUIRE_CLIENTS is set.
func PgBouncer(t testing.TB, login provider.Config, settings ...string) provider.Config {
	t.Helper()
	if _, err := os.Stat("/usr/sbin/pgbouncer"); err != nil && os.Getenv("REQUIRE_CLIENTS") == "" {
		t.Skip("PgBouncer is not installed: hack/clients.sh installs it")
	}
	dir, address := TempDir(t), FreeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	_, databasePort, _ := net.SplitHostPort(login.Address)
	file, users := filepath.Join(dir, "pgbouncer.ini"), filepath.Join(dir, "users")
	settings = append([]string{
		"[databases]", "* = host=127.0.0.1 port=" + databasePort,
		"[pgbouncer]", "listen_addr = 127.0.0.1", "listen_port = " + port, "unix_socket_dir =", "pool_mode = transaction",
		"auth_type = plain", "auth_file = " + users, "server_tls_sslmode = disable",
	}, settings...)
	if os.Geteuid() == 0 { // PgBouncer will not run as root
		settings = append(settings, "user = nobody")
		Must(t, os.Chmod(dir, 0o755))
	}
	Must(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", login.Username, login.Password), 0o644))
	Must(t, os.WriteFile(file, []byte(strings.Join(settings, "\n")+"\n"), 0o644))
	login.Address, login.TLS = address, provider.Disable
	p := &Process{Command: []string{find(t, "pgbouncer", "/usr/sbin"), file}, Log: filepath.Join(dir, "log"), Ready: reachable(login)}
	t.Cleanup(func() { p.Stop(syscall.SIGKILL) })
	p.Start(t)
	return login
}
