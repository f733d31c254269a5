// Package engines is the list of adapters. It is the only package that imports them.
//
// It may import the packages under provider.
package engines

import (
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/mysql"
	"github.com/spotcheck-dev/spotcheck/internal/provider/postgres"
)

var adapters = map[provider.Engine]func(provider.Config, provider.DialFunc) (provider.Provider, error){
	provider.PostgreSQL: postgres.Open,
	provider.MySQL:      mysql.Open,
	provider.HTTP:       httpapi.Open,
}

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	open, ok := adapters[c.Engine]
	if !ok {
		return nil, fmt.Errorf("engine %q is not supported", c.Engine)
	}
	p, err := open(c, dial)
	if err != nil {
		return nil, err
	}
	return provider.Blaming(p, c.Password, c.Token), nil
}
