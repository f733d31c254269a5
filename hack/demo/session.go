package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spotcheck-dev/spotcheck/test/cluster"
)

// session implements servers.T, so that the demo can start servers as the tests do. It runs their cleanups however the demo ends.
type session struct {
	cleanups []func()
	stop     chan os.Signal
	// manager is nil until it has started.
	manager *cluster.Manager
}

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE}

func newSession() *session {
	s := &session{stop: make(chan os.Signal, 1)}
	signal.Notify(s.stop, stopSignals...)
	return s
}

// Helper is called at each step, so it checks for Ctrl-C.
func (s *session) Helper() { s.checkInterrupted() }

func (s *session) Cleanup(undo func()) { s.cleanups = append(s.cleanups, undo) }

func (s *session) Fatalf(format string, args ...any) {
	s.checkInterrupted()
	fmt.Fprintf(os.Stderr, "demo: "+format+"\n", args...)
	if s.manager != nil { // if it failed to start, its log is in the message
		s.keepManagerLog()
	}
	s.exit(1)
}

// keepManagerLog copies the manager's log to a file that the cleanups do not remove, and prints its path.
func (s *session) keepManagerLog() {
	kept, err := os.CreateTemp("", "spotcheck-demo-manager-*.log")
	if err == nil {
		_, err = kept.WriteString(s.manager.Output())
		err = errors.Join(err, kept.Close())
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "demo: cannot keep the manager's log (%v), so here it is:\n%s", err, s.manager.Output())
		return
	}
	fmt.Fprintln(os.Stderr, "demo: the manager's log is kept at", kept.Name())
}

func (s *session) checkInterrupted() {
	select {
	case <-s.stop:
		say("Interrupted; cleaning up")
		s.exit(130)
	default:
	}
}

func (s *session) exit(code int) {
	for _, undo := range slices.Backward(s.cleanups) {
		undo()
	}
	os.Exit(code)
}

// With -keep, the demo runs in a detached child process, which outlives its parent and cleans up when it is killed.
const detachedVariable = "SPOTCHECK_DEMO_DETACHED"

func isDetached() bool { return os.Getenv(detachedVariable) != "" }

// waitDetached tells the parent to exit, by writing a NUL, and then waits for a signal.
func (s *session) waitDetached() {
	_, _ = os.Stdout.Write([]byte{0})
	<-s.stop
	s.exit(0)
}

// runDetached relays the detached demo's output until it writes a NUL, and returns an exit code.
func runDetached() int {
	cmd := exec.Command(os.Args[0], os.Args[1:]...) //nolint:gosec // it runs this program again
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), detachedVariable+"=1"), &syscall.SysProcAttr{Setsid: true}
	output, err := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		return 1
	}
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, stopSignals...)
	go func() {
		<-stop
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGINT)
	}()
	for next := make([]byte, 1); ; {
		if _, err := io.ReadFull(output, next); err != nil {
			return 1
		} else if next[0] == 0 {
			return 0
		}
		_, _ = os.Stdout.Write(next)
	}
}
