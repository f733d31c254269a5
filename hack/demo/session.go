package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
)

// session stands in for a test, to the packages that start servers: it undoes what they did, however the demo ends.
type session struct {
	cleanups []func()
	stop     chan os.Signal
}

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGPIPE}

func newSession() *session {
	s := &session{stop: make(chan os.Signal, 1)}
	signal.Notify(s.stop, stopSignals...)
	return s
}

// Helper is called around each step, which makes it the place to notice Ctrl-C.
func (s *session) Helper() { s.checkInterrupted() }

func (s *session) Cleanup(undo func()) { s.cleanups = append(s.cleanups, undo) }

func (s *session) Fatalf(format string, args ...any) {
	s.checkInterrupted()
	fmt.Fprintf(os.Stderr, "demo: "+format+"\n", args...)
	s.exit(1)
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

// With -keep, the demo runs as a process of its own, which stays to clean up after its parent has returned.
const detachedVariable = "SPOTCHECK_DEMO_DETACHED"

func isDetached() bool { return os.Getenv(detachedVariable) != "" }

// linger lets the parent go, and waits to be stopped.
func (s *session) linger() {
	_, _ = os.Stdout.Write([]byte{0})
	<-s.stop
	s.exit(0)
}

// runDetached relays the detached demo's output until it writes a NUL, and returns an exit code.
func runDetached() int {
	cmd := exec.Command(os.Args[0], os.Args[1:]...) //nolint:gosec // this very program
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
