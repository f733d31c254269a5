package cluster

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// Workers returns the process ids of the manager's workers of a kind, or of any kind if that is empty. It needs Linux.
func (m *Manager) Workers(kind string) (pids []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", m.Pid()))
	for _, list := range lists {
		children, _ := os.ReadFile(list)
		for child := range strings.FieldsSeq(string(children)) {
			if command, _ := os.ReadFile("/proc/" + child + "/cmdline"); strings.Contains(string(command), "\x00worker\x00"+kind) {
				pid, _ := strconv.Atoi(child)
				pids = append(pids, pid)
			}
		}
	}
	return pids
}

// Usage is what a manager and its workers take, in MiB.
type Usage struct{ Memory, Disk int64 }

// Usage adds up their resident memory, in which the program counts once for each, and the files in the temporary folder.
func (m *Manager) Usage() Usage {
	var pages, bytes int64
	for _, pid := range append(m.Workers(""), m.Pid()) {
		var size, resident int64
		statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
		_, _ = fmt.Sscan(string(statm), &size, &resident)
		pages += resident
	}
	_ = filepath.Walk(filepath.Dir(m.Log), func(path string, info fs.FileInfo, err error) error {
		if err == nil && path != m.Log && !info.IsDir() {
			bytes += info.Size()
		}
		return nil
	})
	return Usage{pages * int64(os.Getpagesize()) >> 20, bytes >> 20}
}

// PeakDuring returns the most that they take while work runs.
func (m *Manager) PeakDuring(work func()) Usage {
	done, found := make(chan struct{}), make(chan Usage, 1)
	go func() {
		for peak := (Usage{}); ; {
			now := m.Usage()
			peak = Usage{max(peak.Memory, now.Memory), max(peak.Disk, now.Disk)}
			select {
			case <-done:
				found <- peak
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	func() {
		defer close(done)
		work()
	}()
	return <-found
}
