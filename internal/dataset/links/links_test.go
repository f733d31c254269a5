package links_test

import (
	"context"
	"net"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Target says whose copy it is, and Login whether that copy must be read back again.
func TestWhatChangesATargetAndALogin(t *testing.T) {
	open := func(change func(*provider.Config)) *links.Link {
		config := provider.Config{Engine: provider.PostgreSQL, Address: "db.example:5432", Database: "d", Username: "u", TLS: "Disable"}
		change(&config)
		link, err := links.Open("acme", "salt", config, func(context.Context, string, string) (net.Conn, error) {
			t.Error("opening a link connected")
			return nil, net.ErrClosed
		})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(link.Close)
		return link
	}
	before := open(func(*provider.Config) {})
	if before.Address != "postgresql://db.example:5432/d" {
		t.Errorf("its address is %s", before.Address)
	}
	for name, c := range map[string]struct {
		change        func(*provider.Config)
		target, login bool
	}{
		"nothing":      {func(*provider.Config) {}, false, false},
		"the password": {func(c *provider.Config) { c.Password = "q" }, false, true},
		"the user":     {func(c *provider.Config) { c.Username = "v" }, false, true},
		"the database": {func(c *provider.Config) { c.Database = "e" }, true, true},
		"the address":  {func(c *provider.Config) { c.Address = "other.example" }, true, true},
	} {
		if after := open(c.change); (after.Target != before.Target) != c.target || (after.Login != before.Login) != c.login {
			t.Errorf("changing %s gave %+v from %+v", name, after.Placement(), before.Placement())
		}
	}
}
