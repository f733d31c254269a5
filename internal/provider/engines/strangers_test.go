package engines_test

import (
	"fmt"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestNothingThatAStrangerSendsIsQuoted(t *testing.T) {
	for name, address := range servers.Strangers(t) {
		for _, engine := range []provider.Engine{provider.PostgreSQL, provider.MySQL, provider.Trino, provider.HTTP} {
			for _, mode := range []provider.TLSMode{provider.Disable, provider.VerifyFull} {
				t.Run(fmt.Sprint(name, "/", engine, "/", mode), func(t *testing.T) {
					config := provider.Config{Engine: engine, Address: address, TLS: mode, Database: "a.b", Username: "u"}
					p, err := engines.Open(config, provider.LoopbackOnly.Dial)
					servers.Must(t, err)
					defer p.Close()
					_, unreached := p.Dialect(t.Context())
					unanswered := p.Query(t.Context(), "SELECT 1", func([]value.Column) (value.Sink, error) { return value.Discard, nil })
					for _, err := range []error{unreached, unanswered} {
						if err == nil || servers.QuotesStranger(err.Error()) {
							t.Error(err)
						}
					}
				})
			}
		}
	}
}
