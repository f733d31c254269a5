package verifier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// catalogs compiles queries against the tables that exist. It learns those from a manifest, or from the providers themselves.
type catalogs struct {
	config Config
	// The keys of histories have no snapshot, since one history serves every snapshot of a version.
	histories *lru.Cache[versionKey, *history.History]
	versions  *lru.Cache[versionKey, *manifest.Version]
	described *lru.Cache[describedKey, []value.Column]
	plans     *lru.Cache[planKey, *plan.Plan]
}

type versionKey struct {
	record.View
	keyID string
}

type describedKey struct {
	login string
	table tree.TableName
	// minute makes an entry expire, so that a change in the provider's table is last.
	minute int64
}

func newCatalogs(c Config) *catalogs {
	// Making a cache fails only if its size is not positive, so the errors are dropped.
	histories, _ := lru.New[versionKey, *history.History](32)
	versions, _ := lru.New[versionKey, *manifest.Version](32)
	described, _ := lru.New[describedKey, []value.Column](1024)
	plans, _ := lru.New[planKey, *plan.Plan](512)
	return &catalogs{c, histories, versions, described, plans}
}

// version opens the terms' dataset with the key that its Secret holds now.
func (c *catalogs) version(ctx context.Context, t *record.Terms) (*manifest.Version, error) {
	key, err := c.config.Directory.Key(ctx, t.Dataset.Namespace, t.KeySecret)
	if err != nil {
		return nil, err
	}
	at := versionKey{t.View(), key.ID()}
	if version, ok := c.versions.Get(at); ok {
		return version, nil
	}
	version, err := c.open(ctx, key, at.View)
	if errors.Is(err, manifest.ErrWrongKey) {
		return nil, &reasons.Error{Reason: reasons.KeyChanged, Message: fmt.Sprintf("Secret %s: %v", t.KeySecret, err)}
	} else if err != nil {
		return nil, fmt.Errorf("open version %s of dataset %s: %w", t.Dataset.Version, t.Dataset.Name, err)
	}
	c.versions.Add(at, version)
	return version, nil
}

// open reads only the changes that are new since the version was last opened.
func (c *catalogs) open(ctx context.Context, key manifest.Key, view record.View) (*manifest.Version, error) {
	at := versionKey{record.View{DatasetRef: view.DatasetRef}, key.ID()}
	if h, ok := c.histories.Get(at); ok {
		if version, err := h.At(ctx, view.Snapshot); !history.IsOutdated(err) {
			return version, err
		}
	}
	h, err := history.Open(ctx, c.config.Store, key, view.DatasetRef)
	if err != nil {
		return nil, err
	}
	c.histories.Add(at, h)
	return h.At(ctx, view.Snapshot)
}

// compiled is a query made ready for any of a contract's providers. plan is nil for a Native one.
type compiled struct {
	query   record.Query
	plan    *plan.Plan
	catalog record.Catalog
	// version is nil if there is no dataset.
	version *manifest.Version
	// isCheck is set when the query is sent to a second provider, to check the first answer.
	isCheck bool
}

func (c compiled) sql(d dialect.Name) (string, error) {
	if c.plan == nil {
		return c.query.SQL, nil
	}
	return c.plan.SQL.For(d)
}

// purpose is what a query is compiled for.
type purpose int

const (
	toRun purpose = iota
	// toDescribe needs no values for its parameters.
	toDescribe
)

// compile checks and compiles a query. If the query reads the clock, it also sets t.Now. With no dataset, peers are the providers that
// could be reached, and there must be at least two.
func (c *catalogs) compile(ctx context.Context, q record.Query, t *record.Terms, peers []*links.Link, why purpose) (compiled, error) {
	out := compiled{query: q}
	for _, peer := range peers {
		d, err := peer.Dialect(ctx)
		if err != nil {
			return out, err
		}
		out.catalog.Dialects = append(out.catalog.Dialects, d)
	}
	switch {
	case q.Verification == record.AlwaysAudit && t.Dataset == nil:
		return out, &plan.Refusal{Reason: "verification: Audit needs signed rows, and the contract has no datasetRef: use Check"}
	case q.Native && t.ForbidNative:
		return out, &plan.Refusal{Reason: "dialect: Native is forbidden by the contract's forbidNative: use Portable"}
	case q.Native && len(q.Parameters) > 0:
		return out, &plan.Refusal{Reason: "dialect: Native takes no parameters: use Portable, or write the values into the SQL"}
	case q.Native && t.Dataset != nil:
		return out, &plan.Refusal{Reason: "dialect: Native is only for a CrossCheck contract with no datasetRef"}
	case q.Native && slices.ContainsFunc(out.catalog.Dialects, func(d dialect.Name) bool { return d != out.catalog.Dialects[0] }):
		return out, &plan.Refusal{
			Reason: fmt.Sprintf("dialect: Native needs providers of one engine, and these are %v", out.catalog.Dialects),
		}
	case q.Native:
		return out, parse.CheckNative(q.SQL, out.catalog.Dialects[0])
	}

	var unknownEngine error
	if t.Dataset != nil {
		out.catalog.Dialects, unknownEngine = c.dialectsOf(ctx, t)
	}
	catalog := out.catalog.Portable(q, t)
	catalog.Now, catalog.Describing = time.Now().UTC().Truncate(time.Microsecond), why == toDescribe
	if t.Dataset != nil {
		version, err := c.version(ctx, t)
		if err != nil {
			return out, err
		}
		out.version, catalog = version, version.Describe(catalog)
	} else {
		out.catalog.Tables = map[string]plan.Table{}
		catalog.Lookup = func(name tree.TableName) (plan.Table, error) {
			table, err := c.describe(ctx, name, peers, out.catalog.Dialects)
			out.catalog.Tables[name.String()] = table
			return table, err
		}
	}
	var err error
	out.plan, err = c.plan(q, t, catalog)
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.Engine != "" && unknownEngine != nil {
		return out, unknownEngine // it may be admitted once the engines are known
	}
	if err == nil && out.plan.ReadsClock {
		t.Now = catalog.Now
	}
	return out, err
}

type planKey struct {
	version    record.View
	sql, given string
}

// plan compiles a query, unless that was done lately and would come out the same.
func (c *catalogs) plan(q record.Query, t *record.Terms, catalog plan.Catalog) (*plan.Plan, error) {
	const longestKept = 16 << 10
	if t.Dataset == nil {
		return bind.Compile(q.SQL, catalog)
	}
	at := planKey{t.View(), q.SQL, fmt.Sprint(catalog.Dialects, q.ParameterKinds, catalog.Describing, q.TimeZone) +
		value.Row(q.Parameters).Key()}
	if plan, ok := c.plans.Get(at); ok {
		return plan, nil
	}
	plan, err := bind.Compile(q.SQL, catalog)
	if err == nil && !plan.ReadsClock && len(at.sql)+len(at.given)+len(plan.SQL[dialect.Reference]) <= longestKept {
		c.plans.Add(at, plan)
	}
	return plan, err
}

// dialectsOf lists the dialects that a contract's providers and auditor may speak. It connects to none of them, because a plan must
// not depend on which are up. A provider whose object or Secret is missing is left out, since it cannot be asked. If the auditor or
// every provider is missing, it returns all dialects, and unknown says why.
func (c *catalogs) dialectsOf(ctx context.Context, t *record.Terms) (dialects []dialect.Name, unknown error) {
	add := func(name string) error {
		link, err := c.config.Directory.Link(ctx, t.Dataset.Namespace, name)
		if err == nil {
			dialects = append(dialects, link.Dialects()...)
		}
		return err
	}
	for _, name := range t.Providers {
		unknown = cmp.Or(add(name), unknown)
	}
	if len(dialects) > 0 {
		unknown = nil
	}
	if t.Auditor != "" {
		unknown = cmp.Or(add(t.Auditor), unknown)
	}
	if unknown != nil {
		return dialect.All(), unknown
	}
	slices.Sort(dialects)
	return slices.Compact(dialects), nil
}

// describe returns the columns of a table on which all the peers agree.
func (c *catalogs) describe(
	ctx context.Context, name tree.TableName, peers []*links.Link, dialects []dialect.Name,
) (plan.Table, error) {
	systemSchemas := []string{"information_schema", "mysql", "performance_schema", "sys"}
	if slices.Contains(systemSchemas, strings.ToLower(name.Schema)) || strings.HasPrefix(name.String(), "pg_") {
		reason := fmt.Sprintf("table %q is a system catalogue, which differs between honest providers", name)
		return plan.Table{}, &plan.Refusal{Reason: reason}
	}
	copies := make([]plan.Copy, len(peers))
	for i, peer := range peers {
		columns, err := c.describeAt(ctx, name, peer, dialects[i])
		if err != nil {
			return plan.Table{}, err
		}
		copies[i] = plan.Copy{Provider: peer.Name, Dialect: dialects[i], Columns: columns}
	}
	table := plan.CommonTable(name, copies)
	if len(table.Columns) == 0 {
		return table, &plan.Refusal{Reason: fmt.Sprintf("table %q has no column in common at its providers", name)}
	}
	return table, nil
}

func (c *catalogs) describeAt(ctx context.Context, name tree.TableName, peer *links.Link, d dialect.Name) ([]value.Column, error) {
	at := describedKey{peer.Login, name, time.Now().Unix() / 60}
	if columns, ok := c.described.Get(at); ok {
		return columns, nil
	}
	ctx, cancel := context.WithTimeoutCause(ctx, links.ReachTimeout, links.ErrNoReply)
	defer cancel()
	columns, err := provider.Describe(ctx, peer, d, name)
	if provider.FaultOf(err) == provider.Rejected {
		return nil, &plan.Refusal{Reason: fmt.Sprintf("table %q cannot be read at %s: %v", name, peer.Name, err)}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", peer.Name, err)
	}
	c.described.Add(at, columns)
	return columns, nil
}
