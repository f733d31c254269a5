package engines_test

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
)

// Nothing here opens a socket or asks a resolver: both are injected.
func TestEachEngineDialsThroughTheGuard(t *testing.T) {
	for _, c := range []struct{ resolves, dials string }{{"10.1.2.3", "10.1.2.3:5432"}, {"169.254.169.254", ""}} {
		var dialled string
		guard := provider.Guard{
			Lookup: func(context.Context, string, string) (ips []netip.Addr, _ error) {
				for ip := range strings.FieldsSeq(c.resolves) {
					ips = append(ips, netip.MustParseAddr(ip))
				}
				return ips, nil
			},
			Connect: func(_ context.Context, _, address string) (net.Conn, error) {
				dialled = address
				return nil, syscall.ECONNREFUSED
			},
		}
		for _, engine := range []provider.Engine{provider.PostgreSQL, provider.MySQL, provider.HTTP} {
			p, err := engines.Open(provider.Config{Engine: engine, Address: "db.example:5432", TLS: provider.Disable}, guard.Dial)
			if err != nil {
				t.Fatal(err)
			}
			dialled = ""
			_, err = p.Dialect(t.Context())
			p.Close()
			// The owner's policy caused the refusal, so it must not count towards the provider's deadline.
			refused := errors.Is(err, provider.ErrAddressRefused) && provider.FaultOf(err) == ""
			if dialled != c.dials || refused != (c.dials == "") {
				t.Errorf("%s %+v: dialled %q, %v", engine, c, dialled, err)
			}
		}
	}
}

func TestWhoseFaultAFailureToConnectIs(t *testing.T) {
	for failure, want := range map[error]provider.Fault{
		syscall.ECONNREFUSED: provider.Unreachable, &net.DNSError{IsNotFound: true}: "",
		syscall.EMFILE: "", syscall.ENETUNREACH: "", &net.DNSError{IsTimeout: true}: "",
	} {
		p, _ := engines.Open(provider.Config{Engine: provider.PostgreSQL, Address: "db.example"},
			func(context.Context, string, string) (net.Conn, error) { return nil, failure })
		if _, err := p.Dialect(t.Context()); err == nil || provider.FaultOf(err) != want {
			t.Errorf("%v: %v is classed %q", failure, err, provider.FaultOf(err))
		}
		p.Close()
	}
}
