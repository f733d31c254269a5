package gateway

import (
	"cmp"
	"context"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// arrivals holds the connections that have not logged in. Anyone can make those, so a newcomer is never refused: the oldest connection
// of the address that has the most makes room for it.
type arrivals struct {
	limit int

	mu sync.Mutex
	// byHost has each host's connections, the oldest first.
	byHost map[netip.Addr][]*arrival
	count  int
}

type arrival struct {
	net.Conn
	host netip.Addr
	at   time.Time
}

// timeToLogIn is how long a connection keeps its place, however many others come. Those wait their turn in the kernel's queue.
const timeToLogIn = time.Second

// mostArrivals leaves at least half of the process's open files for its other work.
func mostArrivals() int {
	const most = 4096
	files := syscall.Rlimit{Cur: 2 * most}
	_ = syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) // if it fails, there is taken to be room
	return int(min(most, files.Cur/2))
}

func hostOf(address net.Addr) netip.Addr {
	tcp, _ := address.(*net.TCPAddr)
	return tcp.AddrPort().Addr().Unmap()
}

// admit gives a connection a place, which it keeps until leave is called. Only one goroutine may call it.
func (all *arrivals) admit(ctx context.Context, conn net.Conn) (leave func()) {
	const recheck = 10 * time.Millisecond
	for oldest := all.toClose(); oldest != nil && ctx.Err() == nil; oldest = all.toClose() {
		if time.Since(oldest.at) < timeToLogIn {
			_ = task.Sleep(ctx, recheck) // the loop checks ctx again
		} else if all.remove(oldest) {
			_ = oldest.Close() // its own goroutine may have done so
		}
	}
	a := &arrival{conn, hostOf(conn.RemoteAddr()), time.Now()}
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byHost == nil {
		all.byHost = map[netip.Addr][]*arrival{}
	}
	all.byHost[a.host] = append(all.byHost[a.host], a)
	all.count++
	return func() { all.remove(a) }
}

// toClose returns the connection that must make room, or nil if there is room.
func (all *arrivals) toClose() *arrival {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.count < all.limit {
		return nil
	}
	return slices.MinFunc(slices.Collect(maps.Values(all.byHost)), func(a, b []*arrival) int {
		return cmp.Or(cmp.Compare(len(b), len(a)), a[0].at.Compare(b[0].at))
	})[0]
}

// remove reports whether the connection still had its place.
func (all *arrivals) remove(a *arrival) bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	at := slices.Index(all.byHost[a.host], a)
	if at < 0 {
		return false
	}
	if all.byHost[a.host] = slices.Delete(all.byHost[a.host], at, at+1); len(all.byHost[a.host]) == 0 {
		delete(all.byHost, a.host)
	}
	all.count--
	return true
}
