package adapter_test

import (
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestNewEndpoint(t *testing.T) {
	for _, c := range []struct {
		config provider.Config
		want   string
	}{
		{provider.Config{Address: "db.example"}, "db.example:5432, verified as db.example"},
		{provider.Config{Address: "[2001:db8::1]", TLS: provider.VerifyFull}, "[2001:db8::1]:5432, verified as 2001:db8::1"},
		{provider.Config{Address: "db.example:1", TLS: provider.Require}, "db.example:1, unverified"},
		{provider.Config{Address: "db.example:1", TLS: provider.Disable}, "db.example:1, plain"},
		{provider.Config{Address: "a:b:c"}, `address "a:b:c" is not host:port`},
		{provider.Config{Address: "db.example", CA: "junk"}, "ca.crt holds no PEM certificate"},
	} {
		var got string
		switch e, err := adapter.NewEndpoint(c.config, "5432"); {
		case err != nil:
			got = err.Error()
		case e.TLS == nil:
			got = e.Address() + ", plain"
		case e.TLS.InsecureSkipVerify:
			got = e.Address() + ", unverified"
		default:
			got = e.Address() + ", verified as " + e.TLS.ServerName
		}
		if got != c.want {
			t.Errorf("%+v: got %s, want %s", c.config, got, c.want)
		}
	}
}

func TestStatusError(t *testing.T) {
	for status, want := range map[int]provider.Fault{
		302: provider.Rejected, 400: provider.Rejected, 404: provider.Rejected, 401: provider.Unauthorized, 403: provider.Unauthorized,
		408: provider.Unreachable, 429: provider.Unreachable, 503: provider.Unreachable,
	} {
		if err := adapter.StatusError(status, ""); provider.FaultOf(err) != want || provider.Throttled(err) != (status == 429) {
			t.Errorf("%d: got %#v, want %s", status, err, want)
		}
	}
}

func TestDeathUpdatesAreBatchedBySnapshot(t *testing.T) {
	var deaths []provider.Death
	for id := range int64(5002) {
		deaths = append(deaths, provider.Death{ID: id + 1, Snapshot: 2})
	}
	got := slices.Collect(adapter.DeathUpdates(dialect.PostgreSQL, "t", append(deaths, provider.Death{ID: 6000, Snapshot: 3})))
	want := []string{
		`UPDATE "t" SET spotcheck_died = 2 WHERE spotcheck_id IN (5001,5002)`, `UPDATE "t" SET spotcheck_died = 3 WHERE spotcheck_id IN (6000)`,
	}
	if len(got) != 3 || strings.Count(got[0], ",") != 4999 || !slices.Equal(got[1:], want) {
		t.Errorf("got %.100q", got)
	}
}

func TestCapacityNamesWhatCannotBeStored(t *testing.T) {
	capacity := adapter.Capacity{
		Engine: provider.MySQL,
		Name:   func(name string) string { return map[string]string{"long": "a long name"}[name] },
		Cell: func(kind value.Kind, text string) string {
			return map[bool]string{true: text}[adapter.IsNonFinite(kind, text)]
		},
	}
	rows := value.Rows([]value.Row{{value.Double(1)}, {value.Double(math.Inf(-1))}})
	for column, want := range map[value.Column]string{
		{Name: "long", Type: value.Of(value.Float)}: `column "long": MySQL cannot hold a long name`,
		{Name: "x", Type: value.Of(value.Float)}:    `row 2, column "x": MySQL cannot hold -Infinity`,
		{Name: "x", Type: value.Of(value.Text)}:     "<nil>",
	} {
		checked, err := capacity.Check(provider.Table{Columns: []value.Column{column}}, rows)
		if err == nil {
			err = checked(value.Discard)
		}
		if fmt.Sprint(err) != want {
			t.Errorf("%v: got %v, want %s", column, err, want)
		}
	}
}

func TestPipedReturnsTheCause(t *testing.T) {
	cause := errors.New("the cause")
	write := func(w io.Writer) error {
		_, err := w.Write([]byte("rows"))
		return err
	}
	read := func(r io.Reader) error {
		if _, err := io.ReadAll(r); err != nil {
			return errors.New("the request failed")
		}
		return nil
	}
	for name, c := range map[string]struct{ got, want error }{
		"both succeed":           {adapter.Piped(write, read), nil},
		"the writer fails":       {adapter.Piped(func(io.Writer) error { return cause }, read), cause},
		"the reader fails":       {adapter.Piped(write, func(io.Reader) error { return cause }), cause},
		"the reader stops early": {adapter.Piped(write, func(io.Reader) error { return nil }), io.ErrClosedPipe},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestOnlyAnUnwrappedEOFEndsTheRows(t *testing.T) {
	for end, wantErr := range map[error]bool{io.EOF: false, fmt.Errorf("reading: %w", io.EOF): true} {
		err := adapter.ReadRows(nil, func([]driver.Value) error { return end }, nil, value.Expect(nil, value.Discard))
		if (err != nil) != wantErr {
			t.Errorf("%v: got %v", end, err)
		}
	}
}

func TestADriversPanicIsAMalformedReply(t *testing.T) {
	if err := adapter.RecoverPanic(func() error { panic("short packet") }); provider.FaultOf(err) != provider.Malformed {
		t.Errorf("got %#v", err)
	}
}
