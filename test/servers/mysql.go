package servers

import (
	"cmp"
	"net"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// MariaDB starts a server with a case-insensitive collation.
func MariaDB(t T) *Database {
	t.Helper()
	install := []string{find(t, "mariadb-install-db"), "--skip-test-db", "--auth-root-authentication-method=normal"}
	return mysqlFamily(t, install, []string{find(t, "mariadbd", "/usr/sbin", "/usr/libexec")})
}

// MySQLProgram returns the mysqld that SPOTCHECK_MYSQLD names, or else the one that hack/mysql.sh installed, or else "".
func MySQLProgram() string {
	return cmp.Or(os.Getenv("SPOTCHECK_MYSQLD"), Installed("mysql", "bin/mysqld"))
}

// MySQL starts the given mysqld with the same settings as MariaDB.
func MySQL(t T, mysqld string) *Database {
	t.Helper()
	return mysqlFamily(t, []string{mysqld, "--initialize-insecure"}, []string{mysqld, "--mysqlx=OFF", "--skip-log-bin"})
}

// mysqlFamily runs install to make a data folder, and then starts serve on it. It adds the options that both engines share.
func mysqlFamily(t T, install, serve []string) *Database {
	t.Helper()
	dir, address := TempDir(t), FreeAddress(t)
	_, port, _ := net.SplitHostPort(address)
	certFile, keyFile, ca := Certificate(t, dir)
	socket, setup := filepath.Join(dir, "socket"), filepath.Join(dir, "setup.sql")
	Must(t, os.WriteFile(setup, []byte(`CREATE DATABASE IF NOT EXISTS shop;
CREATE USER IF NOT EXISTS spotcheck@'127.0.0.1' IDENTIFIED BY '`+Password+`';
GRANT SELECT, INSERT, UPDATE, CREATE, DROP, ALTER, INDEX ON *.* TO spotcheck@'127.0.0.1';
`), 0o600))
	// A server that starts deletes every temporary table in its tmpdir, so two that shared one would break each other's installation.
	common := []string{"--no-defaults", "--datadir=" + filepath.Join(dir, "data"), "--tmpdir=" + dir, "--loose-innodb-log-file-size=32M"}
	if os.Geteuid() == 0 {
		common = append(common, "--user=root")
	}
	run(t, nil, slices.Concat(install[:1], common, install[1:])...)

	client := find(t, "mariadb")
	d := &Database{stop: syscall.SIGKILL, client: func(database, sql string) []string {
		return []string{client, "--no-defaults", "-S", socket, "-u", "root", "--default-character-set=utf8mb4", "-BNe", sql, database}
	}}
	d.Command = append(slices.Concat(serve[:1], common, serve[1:]),
		"--bind-address=127.0.0.1", "--port="+port, "--socket="+socket, "--init-file="+setup, "--skip-name-resolve",
		"--ssl-cert="+certFile, "--ssl-key="+keyFile, "--innodb-flush-log-at-trx-commit=2", "--max-connections=300",
		"--character-set-server=utf8mb4", "--collation-server=utf8mb4_general_ci", "--default-time-zone=-09:30",
		"--sql-mode=ANSI,NO_BACKSLASH_ESCAPES")
	return d.launch(t, dir, provider.MySQL, address, "shop", ca)
}
