package engines

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// urlSchemes has each scheme's engine, its usual port, and the variable that its clients take a password from.
var urlSchemes = map[string]struct {
	engine         provider.Engine
	port, password string
}{
	"postgres": {provider.PostgreSQL, "5432", "PGPASSWORD"}, "postgresql": {provider.PostgreSQL, "5432", "PGPASSWORD"},
	"mysql": {provider.MySQL, "3306", "MYSQL_PWD"}, "mariadb": {provider.MySQL, "3306", "MYSQL_PWD"},
}

var sslModes = map[string]provider.TLSMode{"disable": provider.Disable, "require": provider.Require, "verify-full": provider.VerifyFull}

// ParseURL reads a database's URL, such as postgres://user@host/name?sslmode=require. It takes the parameters sslmode and sslrootcert.
// Without sslmode the certificate is verified, unless the host is this machine. No error quotes the URL, which may hold a password.
func ParseURL(text string, getenv func(string) string) (c provider.Config, err error) {
	u, err := url.Parse(text)
	if err != nil || urlSchemes[u.Scheme].engine == "" || u.Hostname() == "" || len(u.Path) < 2 {
		return c, errors.New("write it as postgres://USER@HOST:PORT/DATABASE, or with mysql://, and escape any @ : / ? or # in a password")
	}
	scheme := urlSchemes[u.Scheme]
	password, _ := u.User.Password()
	c = provider.Config{
		Engine: scheme.engine, Address: net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), scheme.port)), Database: u.Path[1:],
		Username: u.User.Username(), Password: cmp.Or(password, getenv(scheme.password)), TLS: provider.VerifyFull,
	}
	if ip, _ := netip.ParseAddr(u.Hostname()); ip.IsLoopback() || u.Hostname() == "localhost" {
		c.TLS = provider.Disable
	}
	for name, values := range u.Query() {
		switch given := values[0]; {
		case name == "sslmode" && sslModes[given] != "":
			c.TLS = sslModes[given]
		case name == "sslrootcert":
			pem, err := os.ReadFile(given)
			if c.CA = string(pem); err != nil {
				return c, err
			}
		default:
			return c, fmt.Errorf("it may have sslrootcert, and sslmode as disable, require or verify-full, but has %s", name)
		}
	}
	return c, nil
}
