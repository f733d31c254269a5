package simulation

import (
	"bytes"
	"context"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// disk is a store's content, together with what its books should show.
type disk struct {
	files map[string]file
	model model
	// cases has each commit whose check was due, and its first receipt. Compaction does not take them away.
	cases map[record.ID]record.Case
	// states and copies have what the state log last said of each case and each copy.
	states map[record.ID]*protocol.Case
	copies map[protocol.CopyKey]protocol.Copy
}

type file struct {
	data     []byte
	modified time.Time
}

func newDisk() *disk {
	return &disk{
		files: map[string]file{}, model: newModel(), cases: map[record.ID]record.Case{},
		states: map[record.ID]*protocol.Case{}, copies: map[protocol.CopyKey]protocol.Copy{},
	}
}

func (d *disk) clone() *disk {
	return &disk{maps.Clone(d.files), d.model.clone(), maps.Clone(d.cases), maps.Clone(d.states), maps.Clone(d.copies)}
}

// pending lists the commits that await a receipt, oldest first.
func (d *disk) pending() (commits []*record.Commit) {
	for _, c := range d.cases {
		if c.Receipt == nil {
			commits = append(commits, c.Commit)
		}
	}
	slices.SortFunc(commits, func(a, b *record.Commit) int { return a.At.Compare(b.At) })
	return commits
}

// mount is one manager's access to a disk. Writes take time. Most reads take none, since some are made under a mutex, and virtual time
// stands still while a mutex is awaited.
type mount struct {
	*disk
	manager *manager
}

var errDead = errors.New("the process is dead")

// write makes a change unless the process is dead. A process that dies at this write never learns that it was made.
func (s mount) write(ctx context.Context, key string, change func() error) error {
	m := s.manager
	if key != "identity" && !strings.Contains(key, "/penalties/") { // those are written under a mutex
		m.wait(ctx, "write", key)
	}
	if m.dead {
		return errDead
	}
	err := change()
	if m.writesLeft--; m.writesLeft == 0 {
		m.world.tell("  %s dies", m.place)
		m.world.count("crashed")
		m.kill()
		return errDead
	}
	return err
}

func (s mount) save(ctx context.Context, key string, content store.Content, replace bool) error {
	var data bytes.Buffer
	if err := content(&data); err != nil {
		return err
	}
	return s.write(ctx, key, func() error {
		if _, exists := s.files[key]; exists && !replace {
			return store.ErrExists
		}
		s.files[key] = file{data.Bytes(), time.Now()}
		s.manager.world.observe(s.disk, key, data.Bytes())
		return nil
	})
}

func (s mount) Create(ctx context.Context, key string, content store.Content) error {
	return s.save(ctx, key, content, false)
}

func (s mount) Put(ctx context.Context, key string, content store.Content) error {
	return s.save(ctx, key, content, true)
}

func (s mount) Delete(ctx context.Context, key string) error {
	return s.write(ctx, key, func() error {
		delete(s.files, key)
		return nil
	})
}

func (d *disk) find(key string) (file, error) {
	f, found := d.files[key]
	if !found {
		return f, store.ErrNotFound
	}
	return f, nil
}

func (d *disk) Open(_ context.Context, key string) (io.ReadCloser, error) {
	f, err := d.find(key)
	if err != nil {
		return nil, err
	}
	return io.NopCloser(bytes.NewReader(f.data)), nil
}

func (d *disk) ReadRange(_ context.Context, key string, offset, length int64) ([]byte, error) {
	f, err := d.find(key)
	if err != nil {
		return nil, err
	}
	return f.data[offset : offset+length], nil
}

func (d *disk) Size(ctx context.Context, key string) (int64, error) {
	content, err := d.Open(ctx, key)
	if err != nil {
		return 0, err
	}
	defer content.Close()
	return io.Copy(io.Discard, content)
}

func (d *disk) Modified(_ context.Context, key string) (time.Time, error) {
	f, err := d.find(key)
	return f.modified, err
}

func (s mount) List(ctx context.Context, folder string) (names []string, err error) {
	if strings.HasPrefix(folder, "state/") {
		s.manager.wait(ctx, "list")
	}
	for key := range s.files {
		if rest, inside := strings.CutPrefix(key, folder); inside {
			if slash := strings.IndexByte(rest, '/'); slash >= 0 {
				rest = rest[:slash+1]
			}
			names = append(names, rest)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}
