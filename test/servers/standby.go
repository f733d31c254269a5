package servers

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Standby is a read-only copy of a whole server, which replays that server's changes. It has the same logins and certificate.
type Standby struct {
	*Database
	primary *Database
}

// Standby starts a standby that has caught up. The settings are as for PostgreSQL, or mysqld's options without their dashes.
// A MariaDB or a MySQL is restarted, since its files are copied and it needs a binary log.
func (d *Database) Standby(t T, settings ...string) *Standby {
	t.Helper()
	dir, address := TempDir(t), FreeAddress(t)
	s := &Standby{primary: d, Database: d.relocated(dir, address)}
	start := func() { s.launch(t, dir, d.Config.Engine, address, d.Config.Database, d.Config.CA) }
	if d.Config.Engine == provider.PostgreSQL {
		s.baseBackup(t, filepath.Join(dir, "data"))
		for _, setting := range settings {
			s.Command = append(s.Command, "-c", setting)
		}
		start()
	} else {
		follow := s.copyFiles(t, filepath.Join(dir, "data"))
		for _, setting := range append([]string{"read-only", "server-id=" + portOf(address), "relay-log=relay"}, settings...) {
			s.Command = append(s.Command, "--"+setting)
		}
		start()
		s.admin(t, follow+"; START REPLICA")
	}
	s.CatchUp(t)
	return s
}

func portOf(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// relocated returns a server like d in another folder and at another address. It shares d's certificate and setup files.
func (d *Database) relocated(dir, address string) *Database {
	from, to := portOf(d.Config.Address), portOf(address)
	move := func(command []string) (moved []string) {
		for _, arg := range command {
			switch {
			case arg == from, arg == "--port="+from:
				arg = strings.TrimSuffix(arg, from) + to
			case strings.HasSuffix(arg, d.dir), strings.HasSuffix(arg, d.dir+"/data"), strings.HasSuffix(arg, d.dir+"/socket"):
				arg = strings.Replace(arg, d.dir, dir, 1)
			}
			moved = append(moved, arg)
		}
		return moved
	}
	return &Database{
		Process: Process{Command: move(d.Command), user: d.user}, stop: d.stop,
		client: func(database, sql string) []string { return move(d.client(database, sql)) },
	}
}

// admin runs SQL that concerns the whole server.
func (d *Database) admin(t T, sql string) string {
	t.Helper()
	return d.Exec(t, d.Config.Database, sql)
}

// postgresTool returns the command for one of PostgreSQL's programs, logged in as the administrator.
func (d *Database) postgresTool(name string, args ...string) []string {
	program := filepath.Join(filepath.Dir(d.Command[0]), name)
	return append([]string{program, "-h", d.dir, "-p", portOf(d.Config.Address), "-U", "spotcheck"}, args...)
}

func (s *Standby) baseBackup(t T, data string) {
	if s.user != nil {
		Must(t, os.Chown(filepath.Dir(data), int(s.user.Uid), int(s.user.Gid)))
	}
	run(t, s.user, s.primary.postgresTool("pg_basebackup", "-D", data, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")...)
}

// copyFiles copies the primary's data folder, and returns the statement that makes the copy follow it from there.
func (s *Standby) copyFiles(t T, data string) (follow string) {
	d := s.primary
	d.admin(t, "CREATE USER IF NOT EXISTS replica@'127.0.0.1'; GRANT REPLICATION SLAVE ON *.* TO replica@'127.0.0.1'")
	d.Stop(syscall.SIGTERM)
	Must(t, os.CopyFS(data, os.DirFS(filepath.Join(d.dir, "data"))))
	Must(t, os.RemoveAll(filepath.Join(data, "auto.cnf"))) // MySQL's own id
	if !slices.Contains(d.Command, "--log-bin=binlog") {
		d.Command = append(d.Command, "--log-bin=binlog", "--sync-binlog=0")
	}
	d.Start(t)
	file, position := d.binlogEnd(t)
	follow = fmt.Sprintf("CHANGE MASTER TO MASTER_HOST = '127.0.0.1', MASTER_PORT = %s, MASTER_USER = 'replica', "+
		"MASTER_LOG_FILE = '%s', MASTER_LOG_POS = %s, MASTER_CONNECT_RETRY = 1", portOf(d.Config.Address), file, position)
	if !d.isMariaDB() {
		return strings.NewReplacer("MASTER TO", "REPLICATION SOURCE TO", "MASTER_", "SOURCE_").Replace(follow)
	}
	return follow
}

func (d *Database) isMariaDB() bool { return filepath.Base(d.Command[0]) == "mariadbd" }

func (d *Database) binlogEnd(t T) (file, position string) {
	logs := d.admin(t, "SHOW BINARY LOGS")
	last := strings.Fields(logs[strings.LastIndex(logs, "\n")+1:])
	return last[0], last[1]
}

// Pause stops the replay. The standby goes on answering from what it has.
func (s *Standby) Pause(t T) {
	t.Helper()
	if s.Config.Engine != provider.PostgreSQL {
		s.admin(t, "STOP REPLICA SQL_THREAD")
		return
	}
	s.admin(t, "SELECT pg_wal_replay_pause()")
	s.await(t, "SELECT pg_get_wal_replay_pause_state() = 'paused'")
}

// Resume starts the replay again, and waits until the standby has caught up.
func (s *Standby) Resume(t T) {
	t.Helper()
	if s.Config.Engine == provider.PostgreSQL {
		s.admin(t, "SELECT pg_wal_replay_resume()")
	} else {
		s.admin(t, "START REPLICA SQL_THREAD")
	}
	s.CatchUp(t)
}

// CatchUp waits until the standby has replayed all that the primary has written so far.
func (s *Standby) CatchUp(t T) {
	t.Helper()
	if s.Config.Engine == provider.PostgreSQL {
		s.await(t, "SELECT pg_last_wal_replay_lsn() >= '"+s.primary.admin(t, "SELECT pg_current_wal_flush_lsn()")+"'")
		return
	}
	file, position := s.primary.binlogEnd(t)
	s.await(t, fmt.Sprintf("SELECT IF(MASTER_POS_WAIT('%s', %s, 1) >= 0, 't', 'f')", file, position))
}

func (s *Standby) await(t T, condition string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); s.admin(t, condition) != "t"; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s did not come true\n%s", condition, s.Output())
		}
	}
}
