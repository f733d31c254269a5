package conformance

import (
	"context"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestPostgreSQLsSettingsLastOnlyWhereTheSessionIsSpotchecksOwn(t *testing.T) {
	server := servers.PostgreSQL(t, "timezone=Asia/Tokyo", "bytea_output=escape")
	text := func(ctx context.Context, p provider.Provider, sql string) string {
		row, err := provider.SelectRow(ctx, p, sql, value.Text)
		servers.Must(t, err)
		return row[0].Text
	}
	const settings = "SELECT concat_ws(' ', current_setting('TimeZone'), current_setting('bytea_output'), " +
		"current_setting('transaction_read_only'))"
	rendered := provider.Rendered(t.Context())
	pooler := servers.PgBouncer(t, server.Config, "default_pool_size = 1")
	for name, config := range map[string]provider.Config{"direct": server.Config, "pooled": pooler} {
		p := servers.Connect(t, config)
		before := text(rendered, p, settings)
		text(t.Context(), p, "SELECT set_config('TimeZone', 'Europe/Oslo', false)")
		if after := text(rendered, p, settings); before != "UTC hex on" || after != before {
			t.Errorf("%s: the settings were %q, and then %q", name, before, after)
		}
	}
	const left = "SELECT reset_val || source FROM pg_settings WHERE name = 'default_transaction_read_only'"
	if got := text(t.Context(), servers.Connect(t, pooler), left); got != "offdefault" {
		t.Errorf("a pooler's session was left with %q", got)
	}
}
