package provider

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"time"
)

// ErrAddressRefused reports an address that the operator's own policy forbids.
var ErrAddressRefused = errors.New("the manager's address policy refuses it")

// Guard keeps tenants from pointing the operator at addresses that only the operator can reach.
// It dials the same IP address that it checked, so a name cannot resolve differently in between.
type Guard struct {
	// Allow lists the ranges that may be reached. If it is empty, everything but the forbidden ranges may be.
	Allow []netip.Prefix
	// Lookup and Connect default to the system's.
	Lookup  func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Connect DialFunc
}

// forbidden lists the link-local ranges, where clouds keep their metadata services, and two such services outside those ranges.
var forbidden = []netip.Prefix{
	netip.MustParsePrefix("169.254.0.0/16"), netip.MustParsePrefix("fe80::/10"), netip.MustParsePrefix("64:ff9b::a9fe:0/112"),
	netip.MustParsePrefix("fd00:ec2::/32"), netip.MustParsePrefix("100.100.100.200/32"),
}

func (g Guard) admits(ip netip.Addr) bool {
	ip = ip.Unmap().WithZone("")
	holds := func(p netip.Prefix) bool { return p.Contains(ip) }
	if at := slices.IndexFunc(forbidden, holds); at >= 0 {
		// Only an allowed range that is at least as narrow opens a forbidden one, so 0.0.0.0/0 does not.
		return slices.ContainsFunc(g.Allow, func(p netip.Prefix) bool { return holds(p) && p.Bits() >= forbidden[at].Bits() })
	}
	return !ip.IsUnspecified() && !ip.IsMulticast() && (len(g.Allow) == 0 || slices.ContainsFunc(g.Allow, holds))
}

// Dial is a DialFunc. It makes only TCP connections.
func (g Guard) Dial(ctx context.Context, _, address string) (net.Conn, error) {
	if g.Lookup == nil {
		g.Lookup = net.DefaultResolver.LookupNetIP
	}
	if g.Connect == nil {
		g.Connect = (&net.Dialer{Timeout: 10 * time.Second}).DialContext
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	ips, err := g.Lookup(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	failure := fmt.Errorf("%s: %w; see --allow-address", host, ErrAddressRefused)
	for _, ip := range ips {
		if !g.admits(ip) {
			continue
		}
		conn, err := g.Connect(ctx, "tcp", net.JoinHostPort(ip.Unmap().String(), port))
		if err == nil {
			return conn, nil
		}
		if isLocalFailure(failure) { // a failure at the provider outranks a local one, such as having no IPv6 route
			failure = err
		}
	}
	return nil, failure
}
