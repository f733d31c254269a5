package provider_test

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// injectedGuard resolves every name to the given addresses, and passes each dial to connect. It opens no socket.
func injectedGuard(resolves string, connect func(address string) error) provider.Guard {
	return provider.Guard{
		Lookup: func(context.Context, string, string) (ips []netip.Addr, _ error) {
			for ip := range strings.FieldsSeq(resolves) {
				ips = append(ips, netip.MustParseAddr(ip))
			}
			return ips, nil
		},
		Connect: func(_ context.Context, _, address string) (net.Conn, error) { return nil, connect(address) },
	}
}

func TestGuard(t *testing.T) {
	for _, c := range []struct{ resolves, allow, dials string }{
		{"10.1.2.3", "", "10.1.2.3:5432"},
		{"169.254.169.254", "", ""},
		{"::ffff:169.254.169.254", "", ""},
		{"fe80::1%eth0", "", ""},
		{"fd00:ec2::254", "", ""},
		{"0.0.0.0", "", ""},
		{"169.254.169.254 10.1.2.3", "", "10.1.2.3:5432"},
		{"10.1.2.3", "192.168.0.0/16", ""},
		{"192.168.0.9", "192.168.0.0/16", "192.168.0.9:5432"},
		{"169.254.169.254", "0.0.0.0/0", ""},
		{"169.254.7.7", "169.254.7.0/24", "169.254.7.7:5432"},
		{"127.0.0.1", "", ""},
		{"::1", "", ""},
		{"::ffff:127.0.0.9", "0.0.0.0/0", ""},
		{"127.0.0.1", "127.0.0.0/8", "127.0.0.1:5432"},
		{"::1", "::1/128", "[::1]:5432"},
		{"10.96.0.1", "", ""},
		{"10.96.0.1", "10.0.0.0/8", ""},
		{"10.96.0.1", "10.96.0.1/32", "10.96.0.1:5432"},
		{"10.96.0.2", "", "10.96.0.2:5432"},
	} {
		var dialled string
		guard := injectedGuard(c.resolves, func(address string) error {
			dialled += address
			return syscall.ECONNREFUSED
		})
		guard.APIServer = []netip.AddrPort{netip.MustParseAddrPort("10.96.0.1:5432"), netip.MustParseAddrPort("10.96.0.2:6443")}
		if c.allow != "" {
			guard.Allow = []netip.Prefix{netip.MustParsePrefix(c.allow)}
		}
		_, err := guard.Dial(t.Context(), "tcp", "db.example:5432")
		if dialled != c.dials || errors.Is(err, provider.ErrAddressRefused) != (c.dials == "") {
			t.Errorf("%+v: dialled %q, %v", c, dialled, err)
		}
	}
}

func TestARefusedConnectionOutranksAMissingRoute(t *testing.T) {
	for _, resolves := range []string{"2001:db8::1 192.0.2.1", "192.0.2.1 2001:db8::1"} {
		guard := injectedGuard(resolves, func(address string) error {
			if strings.HasPrefix(address, "[") {
				return syscall.ENETUNREACH
			}
			return syscall.ECONNREFUSED
		})
		if _, err := guard.Dial(t.Context(), "tcp", "db.example:5432"); !errors.Is(err, syscall.ECONNREFUSED) {
			t.Errorf("%s: got %v", resolves, err)
		}
	}
}
