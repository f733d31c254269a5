package worker_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

var testers = &worker.Kind[string]{Name: "tests"}

// Each job first replies with its process id, as a column's name.
func init() {
	testers.Serve(func(job worker.Job[string]) error {
		sink, err := job.Receive([]value.Column{{Name: strconv.Itoa(os.Getpid())}})
		switch job.Request {
		case "rows":
			for i := int64(0); i < 100_000 && err == nil; i++ {
				err = sink(value.Row{value.Int(i), {}})
			}
		case "environment":
			return sink(value.Row{value.String(strings.Join(os.Environ(), " "))})
		case "file":
			content, _ := io.ReadAll(io.NewSectionReader(job.File, 0, 100))
			return sink(value.Row{value.String(string(content))})
		case "refuse":
			return errors.New("it is refused")
		case "panic":
			panic("a bug")
		case "crash":
			go panic("a bug in another thread")
			time.Sleep(time.Hour)
		case "fill", "map":
			size := map[string]int{"fill": 4 * worker.Small, "map": 1 << 36}[job.Request]
			block, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE|syscall.MAP_NORESERVE)
			if err != nil {
				return err
			}
			for i := 0; i < 2*worker.Small; i += 4096 {
				block[i] = 1
			}
			time.Sleep(time.Hour)
		case "wait":
			time.Sleep(time.Hour)
		}
		return err
	})
}

// run calls began, which may be nil, once the worker has the job.
func run(ctx context.Context, job worker.Job[string], began func(pid int)) (pid int, rows []value.Row, err error) {
	rows, err = value.Collect(func(sink value.Sink) error {
		job.Receive = func(columns []value.Column) (value.Sink, error) {
			if pid, _ = strconv.Atoi(columns[0].Name); began != nil {
				began(pid)
			}
			return sink, nil
		}
		return testers.Run(ctx, job)
	})
	return pid, rows, err
}

func isAlive(pid int) bool { return syscall.Kill(pid, 0) == nil }

func TestAWorkerGetsItsFileAndNothingOfTheEnvironment(t *testing.T) {
	t.Setenv("SECRET", "a key")
	file, err := os.CreateTemp(t.TempDir(), "")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	_, _ = file.WriteString("content")
	for request, want := range map[string]string{"file": "content", "environment": fmt.Sprint("GOMAXPROCS=", runtime.GOMAXPROCS(0))} {
		_, rows, err := run(t.Context(), worker.Job[string]{Namespace: request, Request: request, File: file}, nil)
		if err != nil || rows[0][0].Text != want {
			t.Errorf("%s: got %v, %v", request, rows, err)
		}
	}
}

func TestAFailureIsClassedAndCostsAtMostItsWorker(t *testing.T) {
	signal := func(s syscall.Signal) func(int) { return func(pid int) { _ = syscall.Kill(pid, s) } }
	for _, c := range []struct {
		request string
		began   func(pid int)
		class   worker.Class
		message string
	}{
		{"refuse", nil, worker.Refused, "it is refused"},
		{"panic", nil, worker.Crashed, "a bug"},
		{"crash", nil, worker.Crashed, "a bug in another thread"},
		{"fill", nil, worker.OverMemory, "over 128 MiB"},
		{"map", nil, worker.Refused, "cannot allocate memory"},
		{"wait", signal(syscall.SIGKILL), worker.Interrupted, "killed"},
		{"wait", signal(syscall.SIGTERM), worker.Interrupted, "terminated"},
	} {
		pid, _, err := run(t.Context(), worker.Job[string]{Request: c.request}, c.began)
		if worker.ClassOf(err) != c.class || !strings.Contains(err.Error(), c.message) || c.class != worker.Refused && isAlive(pid) {
			t.Errorf("%s: got class %d: %v", c.request, worker.ClassOf(err), err)
		}
		if _, rows, err := run(t.Context(), worker.Job[string]{Request: "rows"}, nil); err != nil || len(rows) != 100_000 {
			t.Errorf("after %s: %d rows, %v", c.request, len(rows), err)
		}
	}
}

func TestTheEndOfItsContextKillsTheWorker(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	waived := errors.New("waived")
	if pid, _, err := run(ctx, worker.Job[string]{Request: "wait"}, func(int) { cancel(waived) }); !errors.Is(err, waived) || isAlive(pid) {
		t.Error(err)
	}
}

func TestNamespacesTakeTurnsHoweverManyJobsEachHas(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns, order := worker.NewTurns(), make(chan rune, 10)
		var jobs sync.WaitGroup
		for _, namespace := range "aaabbbc" {
			jobs.Go(func() {
				release, _ := turns.Take(t.Context(), string(namespace))
				defer release()
				order <- namespace
				time.Sleep(time.Second)
			})
			time.Sleep(time.Millisecond)
		}
		if _, ok := turns.TakeIfFree("d"); ok || len(order) != 2 {
			t.Errorf("%d jobs run at once", len(order))
		}
		jobs.Wait()
		if first := string([]rune{<-order, <-order, <-order}); first != "abc" {
			t.Errorf("the first to run were %s", first)
		}
	})
}
