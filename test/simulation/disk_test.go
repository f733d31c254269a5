package simulation

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// disk is a store's content, together with the totals that its books should show.
type disk struct {
	mu    sync.Mutex
	files map[string][]byte
	model model
}

func newDisk() *disk { return &disk{files: map[string][]byte{}, model: newModel()} }

func (d *disk) clone() *disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	return &disk{files: maps.Clone(d.files), model: d.model.clone()}
}

// mount is one process's access to a disk. The process can be made to die at any write.
type mount struct {
	*disk
	kill func()
	// created sees each record that a Create writes.
	created func(key string, content []byte)
	// writesLeft counts down to the write at which the process dies. It is negative if the process will not die, and 0 once it has.
	writesLeft int
}

var errDead = errors.New("the process is dead")

func (m *mount) dieAfter(writes int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.writesLeft != 0 {
		m.writesLeft = writes
	}
}

// write makes a change unless the process is dead. A process that dies at this write never learns that it was made.
func (m *mount) write(change func() error) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.writesLeft == 0 {
		return errDead
	}
	err := change()
	m.writesLeft--
	if m.writesLeft == 0 {
		m.kill()
		return errDead
	}
	return err
}

func (m *mount) Create(_ context.Context, key string, content store.Content) error {
	var data bytes.Buffer
	if err := content(&data); err != nil {
		return err
	}
	return m.write(func() error {
		if _, exists := m.files[key]; exists {
			return store.ErrExists
		}
		m.files[key] = data.Bytes()
		m.created(key, data.Bytes())
		return nil
	})
}

func (m *mount) Put(_ context.Context, key string, content store.Content) error {
	var data bytes.Buffer
	if err := content(&data); err != nil {
		return err
	}
	return m.write(func() error {
		m.files[key] = data.Bytes()
		return nil
	})
}

func (m *mount) Delete(_ context.Context, key string) error {
	return m.write(func() error {
		delete(m.files, key)
		return nil
	})
}

func (d *disk) Open(_ context.Context, key string) (io.ReadCloser, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	data, found := d.files[key]
	if !found {
		return nil, store.ErrNotFound
	}
	return io.NopCloser(bytes.NewReader(data)), nil
}

func (d *disk) ReadRange(_ context.Context, key string, offset, length int64) ([]byte, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	data, found := d.files[key]
	if !found {
		return nil, store.ErrNotFound
	}
	return data[offset : offset+length], nil
}

func (d *disk) Modified(ctx context.Context, key string) (time.Time, error) {
	_, err := d.Open(ctx, key)
	return time.Now(), err
}

func (d *disk) List(_ context.Context, folder string) (names []string, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for key := range d.files {
		if rest, inside := strings.CutPrefix(key, folder); inside {
			names = append(names, strings.SplitAfter(rest, "/")[0])
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
