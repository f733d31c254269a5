package provider

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"time"
)

// ErrAddressRefused reports an address that the operator's own policy forbids.
var ErrAddressRefused = errors.New("the manager's address policy refuses it; see --allow-address")

// Guard keeps tenants from pointing the operator at addresses that only the operator can reach.
// It dials the same IP address that it checked, so a name cannot resolve differently in between.
type Guard struct {
	// Allow lists the ranges that may be reached. If it is empty, everything but the forbidden ranges may be.
	Allow []netip.Prefix
	// APIServer lists the cluster's own addresses. Only a range of one address in Allow opens such a one.
	APIServer []netip.AddrPort
	// Lookup and Connect default to the system's.
	Lookup  func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Connect DialFunc
}

var loopback = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}

// LoopbackOnly reaches the servers that a program has started for itself, and no others.
var LoopbackOnly = Guard{Allow: loopback}

// forbidden lists loopback, the link-local ranges, where clouds keep their metadata services, and two such services outside those ranges.
var forbidden = append([]netip.Prefix{
	netip.MustParsePrefix("169.254.0.0/16"), netip.MustParsePrefix("fe80::/10"), netip.MustParsePrefix("64:ff9b::a9fe:0/112"),
	netip.MustParsePrefix("fd00:ec2::/32"), netip.MustParsePrefix("100.100.100.200/32"),
}, loopback...)

func (g Guard) admits(ip netip.Addr, port uint16) bool {
	ip = ip.Unmap().WithZone("")
	holds := func(p netip.Prefix) bool { return p.Contains(ip) }
	if slices.Contains(g.APIServer, netip.AddrPortFrom(ip, port)) {
		return slices.ContainsFunc(g.Allow, func(p netip.Prefix) bool { return holds(p) && p.IsSingleIP() })
	}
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
	host, port, err := splitAddress(address)
	if err != nil {
		return nil, err
	}
	ips, err := g.Lookup(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	failure := fmt.Errorf("%s: %w", host, ErrAddressRefused)
	for _, ip := range ips {
		if !g.admits(ip, port) {
			continue
		}
		conn, err := g.Connect(ctx, "tcp", netip.AddrPortFrom(ip.Unmap(), port).String())
		if err == nil {
			return conn, nil
		}
		if isLocalFailure(failure) { // a failure at the provider outranks a local one, such as having no IPv6 route
			failure = err
		}
	}
	return nil, failure
}

func splitAddress(address string) (host string, port uint16, err error) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil {
		return "", 0, err
	}
	number, err := strconv.ParseUint(digits, 10, 16)
	if err != nil {
		return "", 0, &net.AddrError{Err: "invalid port", Addr: digits}
	}
	return host, uint16(number), nil
}

// Resolve returns the addresses that a host and port stand for.
func Resolve(ctx context.Context, address string) (all []netip.AddrPort, err error) {
	host, port, err := splitAddress(address)
	if err != nil {
		return nil, err
	}
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	for _, ip := range ips {
		all = append(all, netip.AddrPortFrom(ip.Unmap().WithZone(""), port))
	}
	return all, err
}
