package servers

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Password is the password of every login in tests.
const Password = "correct-horse-battery"

// Database is a running server. Its defaults differ from those of portable SQL on purpose:
// it has a linguistic or case-insensitive collation, and a time zone far from UTC.
type Database struct {
	Process
	// Config logs in over TLS, to a database of its own.
	Config provider.Config

	// dir holds the server's socket, its log and its data folder.
	dir       string
	client    func(database, sql string) []string
	stop      syscall.Signal
	databases atomic.Int32
}

// Exec runs SQL through the server's own command-line client, as its administrator.
func (d *Database) Exec(t T, database, sql string) string {
	t.Helper()
	return strings.TrimSpace(run(t, nil, d.Client(database, sql)...))
}

// Client is the command that Exec runs.
func (d *Database) Client(database, sql string) []string { return d.client(database, sql) }

// NewDatabase makes an empty database, and returns a login to it. The options are appended to its CREATE DATABASE statement.
func (d *Database) NewDatabase(t T, options string) provider.Config {
	t.Helper()
	c := d.Config
	c.Database = fmt.Sprint("db", d.databases.Add(1))
	d.Exec(t, d.Config.Database, "CREATE DATABASE "+c.Database+" "+options)
	return c
}

// Crash ends the server without a clean shutdown. Start brings it back.
func (d *Database) Crash() { d.Stop(d.stop) }

func (d *Database) launch(t T, dir string, engine provider.Engine, address, database, ca string) *Database {
	d.Config = provider.Config{
		Engine: engine, Address: address, Database: database, TLS: provider.VerifyFull, CA: ca, Username: "spotcheck", Password: Password,
	}
	d.dir, d.Log, d.Ready = dir, filepath.Join(dir, "log"), reachable(d.Config)
	t.Cleanup(d.Crash)
	d.Start(t)
	return d
}

// PostgreSQL starts a server with an en-US collation.
func PostgreSQL(t T, settings ...string) *Database {
	t.Helper()
	initdb, err := filepath.EvalSymlinks(find(t, "initdb", "/usr/lib/postgresql/*/bin", "/usr/pgsql-*/bin",
		"/opt/homebrew/opt/postgresql*/bin"))
	Must(t, err)
	bin, dir, address := filepath.Dir(initdb), TempDir(t), FreeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	certFile, keyFile, ca := Certificate(t, dir)
	passwordFile, data := filepath.Join(dir, "password"), filepath.Join(dir, "data")
	Must(t, os.WriteFile(passwordFile, []byte(Password), 0o600))

	d := &Database{stop: syscall.SIGQUIT, client: func(database, sql string) []string {
		return []string{
			filepath.Join(bin, "psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", "-h", dir, "-p", port, "-U", "spotcheck", "-d", database, "-c", sql,
		}
	}}
	if os.Geteuid() == 0 { // PostgreSQL will not run as root
		const nobody = 65534
		d.user = &syscall.Credential{Uid: nobody, Gid: nobody}
		for _, path := range []string{dir, certFile, keyFile, passwordFile} {
			Must(t, os.Chown(path, nobody, nobody))
		}
	}
	run(t, d.user, initdb, "-D", data, "-U", "spotcheck", "--pwfile", passwordFile, "--auth-host=scram-sha-256",
		"--auth-local=trust", "--no-sync",
		"-E", "UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US")
	d.Command = []string{filepath.Join(bin, "postgres"), "-D", data, "-h", "127.0.0.1", "-p", port, "-k", dir}
	for _, setting := range append([]string{
		"ssl=on", "ssl_cert_file=" + certFile, "ssl_key_file=" + keyFile, "fsync=off", "max_connections=300",
		"timezone=Asia/Kathmandu", "datestyle=SQL,DMY", "extra_float_digits=0", "bytea_output=escape",
	}, settings...) {
		d.Command = append(d.Command, "-c", setting)
	}
	return d.launch(t, dir, provider.PostgreSQL, address, "postgres", ca)
}
