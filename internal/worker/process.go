package worker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// process is a worker, as its parent sees it.
type process struct {
	pid    int
	memory int64
	// namespace is whose job it did last.
	namespace string
	// isLowered is set once a long job has lowered its priority, which only root could raise again.
	isLowered bool

	// messages carries requests and replies. files carries open files, which a buffered reader would lose.
	messages, files *net.UnixConn
	out             *gob.Encoder
	in              *gob.Decoder

	cmd *exec.Cmd
	// ended is closed once the process has ended. Only then may stderr be read.
	ended  chan struct{}
	stderr firstBytes
}

// firstBytes keeps the start of what is written to it.
type firstBytes []byte

func (b *firstBytes) Write(p []byte) (int, error) {
	const most = 4 << 10
	*b = append(*b, p[:min(len(p), most-len(*b))]...)
	return len(p), nil
}

// socketPair returns the parent's end of a connection, and the worker's.
func socketPair() (*net.UnixConn, *os.File, error) {
	syscall.ForkLock.RLock() // no other child may inherit them
	ends, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(ends[0])
		syscall.CloseOnExec(ends[1])
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, nil, err
	}
	near, err := connOf(ends[0])
	return near, fileOf(ends[1]), err
}

func fileOf(descriptor int) *os.File { return os.NewFile(uintptr(descriptor), "worker") }

func connOf(descriptor int) (*net.UnixConn, error) {
	file := fileOf(descriptor)
	defer file.Close()
	conn, err := net.FileConn(file)
	unix, _ := conn.(*net.UnixConn)
	return unix, err
}

func start(kind string, memory int64) (*process, error) {
	messages, theirMessages, noMessages := socketPair()
	files, theirFiles, noFiles := socketPair()
	defer theirMessages.Close()
	defer theirFiles.Close()
	p := &process{
		memory: memory, messages: messages, files: files, out: gob.NewEncoder(messages), in: gob.NewDecoder(messages), ended: make(chan struct{}),
	}
	p.cmd = &exec.Cmd{
		Path: executable(), Args: []string{os.Args[0], command, kind, strconv.FormatInt(memory, 10)},
		Env: []string{"GOMAXPROCS=" + strconv.Itoa(runtime.GOMAXPROCS(0))}, ExtraFiles: []*os.File{theirMessages, theirFiles}, Stderr: &p.stderr,
		// In a group of its own, its threads' priority can be set at once, and a terminal's Ctrl-C does not reach it.
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
	}
	err := cmp.Or(noMessages, noFiles)
	if err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		p.hangUp()
		return nil, err
	}
	p.pid = p.cmd.Process.Pid
	task.Go(func() {
		defer close(p.ended)
		_ = p.cmd.Wait() // failure reads how it ended
		p.hangUp()
	})
	return p, nil
}

func (p *process) hangUp() {
	for _, conn := range []*net.UnixConn{p.messages, p.files} {
		if conn != nil {
			_ = conn.Close()
		}
	}
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// stop returns once the worker's memory is free.
func (p *process) stop() {
	_ = p.cmd.Process.Kill() // it fails only if the worker has ended
	<-p.ended
}

// run does one job, and reports whether the worker can take another.
func run[R any](ctx context.Context, p *process, job Job[R]) (reusable bool, err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var ended bool
	done := make(chan struct{})
	var watcher sync.WaitGroup
	watcher.Go(task.Reporting(func() { p.watch(ctx, cancel, done) }))
	err = task.Safely(func() (err error) { // a receiver that panics must not leave the worker running
		ended, err = exchange(p, job)
		return err
	})
	close(done)
	watcher.Wait()
	switch {
	case ctx.Err() != nil:
		return false, context.Cause(ctx)
	case errors.Is(err, errGone):
		return false, p.failure()
	default:
		return ended && (err == nil || ClassOf(err) == Refused), err
	}
}

// watch kills the worker if ctx ends or the worker takes too much memory, until done is closed.
// A job that is not quick gets a lower priority.
func (p *process) watch(ctx context.Context, cancel context.CancelCauseFunc, done <-chan struct{}) {
	const interval, quickTicks, niceness = 5 * time.Millisecond, 50, 5
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for ticks := 1; ; ticks++ {
		select {
		case <-done:
			return
		case <-ctx.Done():
			p.stop()
			return
		case <-ticker.C:
		}
		if p.memoryInUse() > p.memory {
			cancel(ErrMemory(p.memory))
		}
		if ticks == quickTicks {
			p.isLowered = syscall.Setpriority(syscall.PRIO_PGRP, p.pid, niceness) == nil
		}
	}
}

var errGone = errors.New("the worker has gone")

// exchange sends a request, and passes on the replies. ended is set if the worker has sent the last one.
func exchange[R any](p *process, job Job[R]) (ended bool, err error) {
	if job.File != nil {
		_, _, err = p.files.WriteMsgUnix([]byte{0}, syscall.UnixRights(int(job.File.Fd())), nil)
	}
	if err != nil || p.out.Encode(request[R]{Body: job.Request, HasFile: job.File != nil, IsLarge: job.IsLarge}) != nil {
		return false, errGone
	}
	var sink value.Sink
	for err == nil {
		var r reply
		switch {
		case p.in.Decode(&r) != nil:
			return false, errGone
		case r.Failure != nil:
			return true, r.Failure
		case r.Note != "":
			job.Note(r.Note)
		case r.HasColumns:
			sink, err = job.Receive(r.Columns)
		case len(r.Rows) > 0:
			err = value.ReadFrom(bytes.NewReader(r.Rows))(sink)
		}
		if r.IsLast {
			return true, err
		}
	}
	return false, err
}

// outOfMemory matches what Go, the C++ runtime and the C library print as they give up.
var outOfMemory = regexp.MustCompile(`out of memory|cannot allocate memory|bad_alloc|pthread_create failed`)

// failure says why a worker has gone in the middle of a job.
func (p *process) failure() *Error {
	p.stop()
	status, _ := p.cmd.ProcessState.Sys().(syscall.WaitStatus)
	firstLine, _, _ := strings.Cut(string(p.stderr), "\n")
	switch {
	case outOfMemory.Match(p.stderr):
		return ErrMemory(p.memory)
	case len(p.stderr) == 0 && status.Signaled() && status.Signal() != syscall.SIGSEGV:
		return &Error{Class: Interrupted, Message: fmt.Sprintf("its worker was stopped from outside (%s)", status.Signal())}
	default:
		return &Error{Class: Crashed, Message: "its worker crashed: " + value.Clip(cmp.Or(firstLine, p.cmd.ProcessState.String()), 200)}
	}
}
