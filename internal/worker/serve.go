package worker

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"os"
	"runtime/debug"
	"strconv"
	"syscall"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// A worker's arguments are command, its kind and its memory. Its connections follow the standard streams.
const (
	command            = "worker"
	messagesDescriptor = 3
	filesDescriptor    = 4
)

type request[R any] struct {
	Body             R
	HasFile, IsLarge bool
}

// reply is one message of a job's result.
type reply struct {
	Note       string
	HasColumns bool
	Columns    []value.Column
	// Rows is whole rows, as value.WriteTo writes them.
	Rows    []byte
	IsLast  bool
	Failure *Error
}

// Serve returns at once, unless this process was started as a worker of this kind. It then handles jobs, and never returns.
// Since init calls it, any program that can start a worker can also be one.
//
// An error of handle that is not an *Error counts as Refused.
func (k *Kind[R]) Serve(handle func(Job[R]) error) {
	if len(os.Args) != 4 || os.Args[1] != command || os.Args[2] != k.Name {
		return
	}
	fmt.Fprintln(os.Stderr, "spotcheck worker:", serve(os.Args[3], handle))
	os.Exit(1)
}

func serve[R any](limit string, handle func(Job[R]) error) error {
	memory, noLimit := strconv.ParseInt(limit, 10, 64)
	messages, noMessages := connOf(messagesDescriptor)
	files, noFiles := connOf(filesDescriptor)
	if err := errors.Join(noLimit, noMessages, noFiles, confine(memory)); err != nil {
		return err
	}
	Large.Memory = memory // so that a large job knows its limit
	debug.SetMemoryLimit(memory * 3 / 4)
	requests, out := receiveRequests[R](messages), gob.NewEncoder(messages)
	for r := range requests {
		w := &replier{out: out}
		job := Job[R]{Request: r.Body, IsLarge: r.IsLarge, Note: w.note, Receive: w.receive}
		err := task.Safely(func() (err error) {
			if r.HasFile {
				if job.File, err = receiveFile(files); err != nil {
					return &Error{Class: Interrupted, Message: "a worker cannot open its file: " + err.Error()}
				}
				defer job.File.Close()
			}
			return handle(job)
		})
		if err := w.end(err); err != nil {
			return err
		}
	}
	return errors.New("no more requests can be read")
}

// receiveRequests goes on reading during a job, and ends the process as soon as its parent has gone.
func receiveRequests[R any](messages *net.UnixConn) <-chan request[R] {
	requests := make(chan request[R])
	task.Go(func() {
		defer close(requests)
		for in := gob.NewDecoder(messages); ; {
			var r request[R]
			if in.Decode(&r) != nil {
				_ = syscall.Kill(os.Getpid(), syscall.SIGKILL) // unlike an exit, this waits for nothing
				return
			}
			requests <- r
		}
	})
	return requests
}

func receiveFile(files *net.UnixConn) (*os.File, error) {
	control := make([]byte, syscall.CmsgSpace(4))
	_, n, _, _, err := files.ReadMsgUnix(make([]byte, 1), control)
	if err != nil {
		return nil, err
	}
	parts, err := syscall.ParseSocketControlMessage(control[:n])
	if err != nil || len(parts) == 0 {
		return nil, errors.Join(errors.New("none came"), err)
	}
	descriptors, err := syscall.ParseUnixRights(&parts[0])
	if err != nil {
		return nil, err
	}
	return fileOf(descriptors[0]), nil
}

// replier sends one job's result.
type replier struct {
	out  *gob.Encoder
	rows bytes.Buffer
}

func (w *replier) note(note string) { _ = w.out.Encode(reply{Note: note}) } // the next reply fails too

func (w *replier) receive(columns []value.Column) (value.Sink, error) {
	const enough = 64 << 10
	write := value.WriteTo(&w.rows)
	return func(row value.Row) error {
		if err := write(row); err != nil || w.rows.Len() < enough {
			return err
		}
		defer w.rows.Reset()
		return w.out.Encode(reply{Rows: w.rows.Bytes()})
	}, w.out.Encode(reply{HasColumns: true, Columns: columns})
}

func (w *replier) end(err error) error {
	if err == nil {
		return w.out.Encode(reply{Rows: w.rows.Bytes(), IsLast: true})
	}
	const longest = 1000
	failure := Error{Class: Refused, Message: err.Error()}
	if known, ok := errors.AsType[*Error](err); ok {
		failure = *known
	} else if errors.As(err, new(*task.Panic)) {
		failure.Class = Crashed
	}
	failure.Message = value.Clip(failure.Message, longest)
	return w.out.Encode(reply{Failure: &failure})
}
