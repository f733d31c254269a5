package mysql

import (
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
)

func TestAdmitMySQL(t *testing.T) {
	for version, want := range map[string]dialect.Name{
		"8.0.33": dialect.MySQL, "8.0.40-google": dialect.MySQL, "8.4.2": dialect.MySQL, "9.7.0-1": dialect.MySQL,
		"10.11.6-MariaDB-0+deb12u1": dialect.MariaDB, "11.4.2-MariaDB-log": dialect.MariaDB,
	} {
		if got, err := flavourOf(version); err != nil || got.dialect != want {
			t.Errorf("%s gave %s, %v", version, got.dialect, err)
		}
	}
	for version, want := range map[string]provider.Error{
		"8.0.19":          {Fault: provider.Rejected, Message: "MySQL 8.0.19 is too old: 8.0.33 or later is needed"},
		"8.0.4-rc":        {Fault: provider.Rejected, Message: "MySQL 8.0.4 is too old: 8.0.33 or later is needed"},
		"5.7.44-log":      {Fault: provider.Rejected, Message: "MySQL 5.7.44 is too old: 8.0.33 or later is needed"},
		"10.6.18-MariaDB": {Fault: provider.Rejected, Message: "MariaDB 10.6.18 is too old: 10.11.0 or later is needed"},
		"new\n":           {Fault: provider.Malformed, Message: `the server gives its version as "new\n"`},
	} {
		if _, err := flavourOf(version); provider.FaultOf(err) != want.Fault || err.Error() != want.Message {
			t.Errorf("%q gave %v", version, err)
		}
	}
}
