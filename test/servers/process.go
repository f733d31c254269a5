// Package servers starts real databases for tests, in temporary folders and on free loopback ports.
package servers

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// T is what testing.TB and Ginkgo have in common.
type T interface {
	Helper()
	Cleanup(func())
	Fatalf(format string, args ...any)
}

// Must fails the test on an error.
func Must(t T, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

// TempDir makes a temporary folder. Unlike testing's, it has no private parent, so a server can use it as another user.
func TempDir(t T) string {
	dir, err := os.MkdirTemp("", "spotcheck-test-")
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	Must(t, err)
	return dir
}

// FreeAddress returns a loopback address that nothing listens on, and keeps it free while a server starts or restarts.
// Its port is below those that outgoing connections get. Other test processes pass it over until the test ends,
// because this one holds the UDP port of the same number.
func FreeAddress(t T) string {
	for range 1000 {
		address := fmt.Sprint("127.0.0.1:", 12000+rand.IntN(20000))
		reservation, err := net.ListenPacket("udp", address)
		if err != nil {
			continue
		}
		t.Cleanup(func() { _ = reservation.Close() })
		if listener, err := net.Listen("tcp", address); err == nil && listener.Close() == nil {
			return address
		}
	}
	t.Fatalf("there is no free port")
	return ""
}

// Process is a program that a test can stop and start again.
type Process struct {
	Command []string
	Env     []string
	// Dir is the working directory. The default is the temporary folder.
	Dir string
	// Log is the file to which its output is appended.
	Log string
	// Ready is polled after each start, until it returns nil.
	Ready func() error

	user    *syscall.Credential
	running *exec.Cmd
	exited  chan struct{}
}

// Start runs the program and waits until it is ready.
func (p *Process) Start(t T) {
	t.Helper()
	log, err := os.OpenFile(p.Log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	Must(t, err)
	defer log.Close()
	cmd, exited := exec.Command(p.Command[0], p.Command[1:]...), make(chan struct{})
	cmd.Stdout, cmd.Stderr, cmd.Env, cmd.Dir, cmd.SysProcAttr = log, log, append(os.Environ(), p.Env...), cmp.Or(p.Dir,
		os.TempDir()), attributes(p.user)
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v", err)
	}
	p.running, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	for deadline := time.Now().Add(5 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if err = p.Ready(); err == nil {
			return
		}
		if !p.Alive() || time.Now().After(deadline) {
			t.Fatalf("%s did not start: %v\n%s", p.Command[0], err, p.Output())
		}
	}
}

// Alive reports whether the program is running.
func (p *Process) Alive() bool {
	select {
	case <-p.exited:
		return false
	default:
		return p.running != nil
	}
}

// Pid returns the process id of the running program.
func (p *Process) Pid() int { return p.running.Process.Pid }

// Stop signals the program and waits for it to end.
func (p *Process) Stop(signal syscall.Signal) {
	if p.Alive() {
		_ = p.running.Process.Signal(signal)
		<-p.exited
	}
}

// Output is all that the program has written.
func (p *Process) Output() string {
	output, _ := os.ReadFile(p.Log)
	return string(output)
}

func run(t T, user *syscall.Credential, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.SysProcAttr = os.TempDir(), attributes(user)
	output, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", command, err, output)
	}
	return string(output)
}

// find looks for a program on the PATH, and then where packages put it.
func find(t T, name string, globs ...string) string {
	t.Helper()
	if path, err := exec.LookPath(name); err == nil {
		return path
	}
	for _, glob := range globs {
		if found, _ := filepath.Glob(filepath.Join(glob, name)); len(found) > 0 {
			return found[len(found)-1]
		}
	}
	t.Fatalf("%s is not installed: `make test` installs it, as hack/databases.sh does", name)
	return ""
}

// Connect opens a provider for the rest of the test.
func Connect(t T, c provider.Config) provider.Provider {
	p, err := engines.Open(c, provider.LoopbackOnly.Dial)
	Must(t, err)
	t.Cleanup(p.Close)
	return p
}

func reachable(c provider.Config) func() error {
	return func() error {
		p, err := engines.Open(c, provider.LoopbackOnly.Dial)
		if err != nil {
			return err
		}
		defer p.Close()
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		if err := p.Query(ctx, "SELECT 1", func([]value.Column) (value.Sink, error) { return value.Discard, nil }); err != nil {
			return fmt.Errorf("%s: %w", c.Address, err)
		}
		return nil
	}
}
