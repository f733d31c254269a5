package agreement

import (
	"cmp"
	"database/sql"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// generate makes a corpus's rows. Random rows would match few queries, so each SELECT gets rows that are made from its own
// constants and join conditions. TPC-DS's tables start from what its generator makes.
func (c corpus) generate(t *testing.T) (sources []seal.Source) {
	p := &planter{Rand: rand.New(rand.NewPCG(1, 1)), corpus: c, rows: map[string][]value.Row{}, generated: map[string]int{}, lastID: 1_000_000}
	if c.tables["store_sales"] != nil {
		p.generateTPCDS(t)
	}
	for _, q := range c.queries {
		visit(q.parsed.ProtoReflect(), func(m protoreflect.Message) {
			if selection, ok := m.Interface().(*pg.SelectStmt); ok {
				p.plant(selection)
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(c.tables)) {
		table := seal.Source{Name: name, Table: &source.Table{Columns: c.tables[name], Rows: value.Rows(p.rows[name])}}
		table.PrimaryKey = c.keys[name]
		for _, column := range c.tables[name] {
			if strings.HasSuffix(column.Name, "_sk") {
				table.Indexes = append(table.Indexes, []string{column.Name})
			}
		}
		sources = append(sources, table)
	}
	return sources
}

func visit(m protoreflect.Message, f func(protoreflect.Message)) {
	f(m)
	fields := m.Descriptor().Fields()
	for i := range fields.Len() {
		switch field := fields.Get(i); {
		case field.Message() == nil || !m.Has(field):
		case field.IsList():
			for j := range m.Get(field).List().Len() {
				visit(m.Get(field).List().Get(j).Message(), f)
			}
		default:
			visit(m.Get(field).Message(), f)
		}
	}
}

type planter struct {
	*rand.Rand
	corpus
	rows map[string][]value.Row
	// generated is how many of each table's first rows came from a benchmark's own generator.
	generated map[string]int
	lastID    int64
}

func (p *planter) generateTPCDS(t *testing.T) {
	dir := t.TempDir()
	db, err := sql.Open("duckdb", "")
	servers.Must(t, err)
	defer db.Close()
	_, err = db.ExecContext(t.Context(), fmt.Sprintf("CALL dsdgen(sf = %v); EXPORT DATABASE '%s' (FORMAT parquet)", *scale, dir))
	servers.Must(t, err)
	for name, columns := range p.tables {
		table := read(t, os.DirFS(dir), name, name+".parquet", source.Options{})
		servers.Must(t, table.Rows(func(row value.Row) error {
			typed := make(value.Row, len(columns))
			for i, cell := range row {
				if cell.Valid {
					typed[i], _ = value.Parse(columns[i].Type, cell.Text)
				}
			}
			p.rows[name] = append(p.rows[name], typed)
			p.generated[name]++
			return nil
		}))
	}
}

var scale = flag.Float64("scale", 0.03, "the scale of TPC-DS's generated rows")

// cell is one column of one table of a SELECT.
type cell struct {
	table, alias string
	at           int
}

// rowSet is the rows that are being made for one SELECT, one for each of its tables.
type rowSet struct {
	*planter
	aliases []string
	tables  map[string]string
	// wanted has the cells that the conditions fix, and same leads from a cell to one that it is joined to.
	wanted map[cell]value.Value
	same   map[cell]cell
}

func (p *planter) plant(selection *pg.SelectStmt) {
	copies, keepsGroup := copiesFor(selection)
	grouped := map[cell]value.Value{}
	for range copies {
		l := &rowSet{planter: p, tables: map[string]string{}, wanted: maps.Clone(grouped), same: map[cell]cell{}}
		var conditions []*pg.Node
		for _, item := range selection.GetFromClause() {
			conditions = append(conditions, l.addTables(item)...)
		}
		for _, condition := range append(conditions, selection.GetWhereClause()) {
			l.satisfy(condition)
		}
		l.fill()
		if keepsGroup && len(grouped) == 0 {
			grouped = l.wanted
		}
	}
}

// copiesFor is enough rows to get past an OFFSET, or a HAVING on a count. For the latter they must all be in one group.
func copiesFor(selection *pg.SelectStmt) (copies int, keepsGroup bool) {
	const few = 4
	having := selection.GetHavingClause().GetAExpr()
	if having.GetLexpr().GetFuncCall().GetAggStar() {
		return few + int(having.GetRexpr().GetAConst().GetIval().GetIval()), true
	}
	return few + 2*int(selection.GetLimitOffset().GetAConst().GetIval().GetIval()), false
}

// addTables returns the conditions of an item's joins.
func (l *rowSet) addTables(item *pg.Node) []*pg.Node {
	if join := item.GetJoinExpr(); join != nil {
		return slices.Concat(l.addTables(join.GetLarg()), l.addTables(join.GetRarg()), []*pg.Node{join.GetQuals()})
	}
	if table := item.GetRangeVar(); l.corpus.tables[table.GetRelname()] != nil {
		alias := cmp.Or(table.GetAlias().GetAliasname(), table.GetRelname())
		l.aliases, l.tables[alias] = append(l.aliases, alias), table.GetRelname()
	}
	return nil
}

func (l *rowSet) cellOf(node *pg.Node) (cell, bool) {
	fields := node.GetColumnRef().GetFields()
	for _, alias := range l.aliases {
		if len(fields) == 1 || len(fields) == 2 && last(fields[:1]) == alias {
			at := slices.IndexFunc(l.corpus.tables[l.tables[alias]], func(c value.Column) bool { return c.Name == last(fields) })
			if at >= 0 {
				return cell{l.tables[alias], alias, at}, true
			}
		}
	}
	return cell{}, false
}

func (l *rowSet) root(c cell) cell {
	if next, ok := l.same[c]; ok {
		return l.root(next)
	}
	return c
}

func (l *rowSet) typeOf(c cell) value.Type { return l.corpus.tables[c.table][c.at].Type }

// constantOf reads a literal, or a sum or a difference of whole ones.
func constantOf(node *pg.Node) (string, bool) {
	if cast := node.GetTypeCast(); cast != nil {
		return constantOf(cast.GetArg())
	}
	if sum := node.GetAExpr(); sum != nil {
		x, _ := constantOf(sum.GetLexpr())
		y, _ := constantOf(sum.GetRexpr())
		n, errX := strconv.Atoi(x)
		m, errY := strconv.Atoi(last(sum.GetName()) + y)
		return strconv.Itoa(n + m), errX == nil && errY == nil
	}
	c := node.GetAConst()
	if c.GetIval() != nil {
		return strconv.Itoa(int(c.GetIval().GetIval())), true
	}
	return c.GetSval().GetSval() + c.GetFval().GetFval(), c != nil
}

// satisfy fixes cells so that a condition is likely to hold.
func (l *rowSet) satisfy(condition *pg.Node) {
	switch logic, test := condition.GetBoolExpr(), condition.GetNullTest(); {
	case logic.GetBoolop() == pg.BoolExprType_AND_EXPR:
		for _, arg := range logic.GetArgs() {
			l.satisfy(arg)
		}
	case logic.GetBoolop() == pg.BoolExprType_OR_EXPR:
		l.satisfy(pick(l.Rand, logic.GetArgs()))
	case test.GetNulltesttype() == pg.NullTestType_IS_NULL:
		if c, ok := l.cellOf(test.GetArg()); ok {
			l.wanted[l.root(c)] = value.Value{}
		}
	case condition.GetAExpr() != nil:
		l.satisfyComparison(condition.GetAExpr())
	}
}

func (l *rowSet) satisfyComparison(e *pg.A_Expr) {
	c, ok := l.cellOf(e.GetLexpr())
	op, right := last(e.GetName()), e.GetRexpr()
	if other, joined := l.cellOf(right); ok && joined && op == "=" && l.root(c) != l.root(other) {
		if fixed, isFixed := l.wanted[l.root(c)]; isFixed {
			l.wanted[l.root(other)] = fixed
		}
		l.same[l.root(c)] = l.root(other)
	}
	if items := right.GetList().GetItems(); len(items) > 0 {
		right = pick(l.Rand, items)
	}
	text, isConstant := constantOf(right)
	if !ok || !isConstant {
		return
	}
	earlier, isFixed := l.wanted[l.root(c)]
	switch n, err := strconv.ParseFloat(text, 64); {
	case op == "~~":
		text = strings.NewReplacer("%", "", "_", "x").Replace(text)
		if !strings.HasPrefix(earlier.Text, text) {
			text = earlier.Text + text
		}
	case op == "=" || op == "BETWEEN" || !isFixed && (op == ">=" || op == "<="):
	case isFixed || op != "<" && op != ">":
		return
	case err == nil && l.typeOf(c).Kind != value.Text:
		text = fmt.Sprint(n + map[string]float64{"<": -1, ">": 1}[op])
	default:
		text = map[string]string{"<": "0", ">": text + "1"}[op]
	}
	if v, err := value.Parse(l.typeOf(c), text); err == nil {
		l.wanted[l.root(c)] = v
	}
}

// fill adds the rows. Cells that are joined, or are a key, get a value that no other row has.
func (l *rowSet) fill() {
	joined := slices.Collect(maps.Values(l.same))
	for _, alias := range slices.DeleteFunc(slices.Clone(l.aliases), l.adopt) {
		table := l.tables[alias]
		row := make(value.Row, len(l.corpus.tables[table]))
		for at, column := range l.corpus.tables[table] {
			c := l.root(cell{table, alias, at})
			if _, isFixed := l.wanted[c]; !isFixed {
				l.wanted[c] = l.random(column.Type, slices.Contains(joined, c) || slices.Contains(l.keys[table], column.Name))
			}
			if l.wanted[c].Valid {
				row[at], _ = value.Parse(column.Type, l.wanted[c].Text)
			}
		}
		if !l.repeatsKey(table, row) {
			l.rows[table] = append(l.rows[table], row)
		}
	}
}

// adopt takes a generated row that meets the conditions, if there is one, so that a date table's columns stay consistent.
func (l *rowSet) adopt(alias string) bool {
	table, fixed := l.tables[alias], map[int]value.Value{}
	for at := range l.corpus.tables[table] {
		if v, isFixed := l.wanted[l.root(cell{table, alias, at})]; isFixed {
			fixed[at] = v
		}
	}
	rows := l.rows[table][:l.generated[table]]
	first := l.IntN(len(rows) + 1)
	for i := 0; i < min(len(rows), 100_000) && len(fixed) > 0 && !strings.Contains(table, "_sales") &&
		!strings.Contains(table, "_returns"); i++ {
		row, matches := rows[(first+i)%len(rows)], true
		for at, v := range fixed {
			matches = matches && row[at] == v
		}
		if matches {
			for at, v := range row {
				l.wanted[l.root(cell{table, alias, at})] = v
			}
			return true
		}
	}
	return false
}

func (p *planter) repeatsKey(table string, row value.Row) bool {
	at := slices.IndexFunc(p.tables[table], func(c value.Column) bool { return slices.Contains(p.keys[table], c.Name) })
	return at >= 0 && slices.ContainsFunc(p.rows[table], func(other value.Row) bool { return other[at] == row[at] })
}

func (p *planter) random(t value.Type, unique bool) value.Value {
	n := int64(1 + p.IntN(900))
	if unique {
		p.lastID++
		n = p.lastID
	}
	switch {
	case t.Kind == value.Boolean:
		return value.Bool(n%2 == 0)
	case t.Kind == value.Date:
		return value.String(time.Date(2020, 1, int(n%900), 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
	case t.Kind.IsTime():
		return value.String(time.Date(2020, 1, int(n%900), 0, p.IntN(24*60), 0, 0, time.UTC).Format(time.DateTime))
	case t.Kind == value.Float || t.Scale > 0:
		return value.String(fmt.Sprintf("%d.%02d", n%900, p.IntN(100)))
	case t.Kind == value.Text:
		return value.String(fmt.Sprint("text ", n))
	default:
		return value.Int(n)
	}
}
