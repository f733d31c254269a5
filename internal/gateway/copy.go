package gateway

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgproto3"
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// copyFormat holds the options of a COPY.
type copyFormat struct {
	isCSV, hasHeader, quotesAll    bool
	delimiter, null, quote, escape string
	// textEscapes is set for the text format only.
	textEscapes *strings.Replacer
}

func copyFormatOf(options []*pg.Node) (f copyFormat, err error) {
	given := map[string]string{}
	for _, node := range options {
		option := node.GetDefElem()
		name, arg := option.GetDefname(), option.GetArg()
		switch text := arg.GetString_().GetSval(); {
		case name == "format" && (text == "csv" || text == "text"):
			f.isCSV = text == "csv"
		case name == "header":
			on, _ := value.Parse(value.Of(value.Boolean), text)
			f.hasHeader = arg == nil || on == value.Bool(true) || arg.GetBoolean().GetBoolval() || arg.GetInteger().GetIval() == 1
		case name == "force_quote" && arg.GetAStar() != nil:
			f.quotesAll = true
		case name == "null", (name == "delimiter" || name == "quote" || name == "escape") && len(text) == 1:
			given[name] = text
		case name != "encoding" || !knownSettings["client_encoding"].accepts.MatchString(text):
			return f, failure(notSupported, "this value of COPY's option %s is not supported", name).
				withHint("Use FORMAT text or csv, HEADER, DELIMITER, NULL, QUOTE, ESCAPE or FORCE_QUOTE *.")
		}
	}
	null, hasNull := given["null"]
	f.delimiter, f.null, f.quote = cmp.Or(given["delimiter"], ","), null, cmp.Or(given["quote"], `"`)
	f.escape = cmp.Or(given["escape"], f.quote)
	if !f.isCSV {
		f.delimiter = cmp.Or(given["delimiter"], "\t")
		f.textEscapes = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`, "\b", `\b`, "\f", `\f`, "\v", `\v`, f.delimiter,
			`\`+f.delimiter)
	}
	if !f.isCSV && !hasNull {
		f.null = `\N`
	}
	return f, nil
}

func (f copyFormat) field(text string, forceQuotes bool) string {
	switch {
	case !f.isCSV:
		return f.textEscapes.Replace(text)
	case !forceQuotes && text != f.null && text != `\.` && !strings.ContainsAny(text, f.delimiter+f.quote+"\r\n"):
		return text
	case f.escape != f.quote:
		text = strings.ReplaceAll(text, f.escape, f.escape+f.escape)
	}
	return f.quote + strings.ReplaceAll(text, f.quote, f.escape+f.quote) + f.quote
}

// copiedQuery returns the query whose rows a COPY sends.
func copiedQuery(command *pg.CopyStmt) *pg.Node {
	if command.GetQuery() != nil {
		return command.GetQuery()
	}
	names := command.GetAttlist()
	if len(names) == 0 {
		names = []*pg.Node{pg.MakeAStarNode()}
	}
	query := &pg.SelectStmt{FromClause: []*pg.Node{{Node: &pg.Node_RangeVar{RangeVar: command.GetRelation()}}}, Op: pg.SetOperation_SETOP_NONE}
	for _, name := range names {
		query.TargetList = append(query.TargetList, pg.MakeResTargetNodeWithVal(pg.MakeColumnRefNode([]*pg.Node{name}, -1), -1))
	}
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: query}}
}

// copyOut runs COPY TO STDOUT, which is what psql's \copy sends.
func (c *session) copyOut(ctx context.Context, s *statement, command *pg.CopyStmt) (tag string, err error) {
	if command.GetIsFrom() {
		return "", errWrite(s.command)
	}
	if command.GetFilename() != "" {
		return "", failure(notSupported, "COPY can only go to STDOUT").withHint(`Use psql's \copy.`)
	}
	format, err := copyFormatOf(command.GetOptions())
	if err != nil {
		return "", err
	}
	inner, err := s.inner(copiedQuery(command))
	if err != nil {
		return "", err
	}
	copied, err := c.run(ctx, inner, nil)
	if err != nil {
		return "", preferClientError(err, inner)
	}
	defer copied.close()
	c.send(&pgproto3.CopyOutResponse{ColumnFormatCodes: make([]uint16, len(copied.columns))})
	fields, rows := make([]string, len(copied.columns)), 0
	zone, _ := c.settings.timeZone()
	sendLine := func() error {
		line := strings.Join(fields, format.delimiter) + "\n"
		c.send(&pgproto3.CopyData{Data: []byte(line)})
		return cmp.Or(c.flushIfFull(), context.Cause(ctx))
	}
	if format.hasHeader {
		for i, column := range copied.columns {
			fields[i] = format.field(column.Name, false)
		}
		err = sendLine()
	}
	if err == nil {
		err = copied.rows(func(row value.Row) error {
			for i, column := range copied.columns {
				fields[i] = format.null
				if row[i].Valid {
					fields[i] = format.field(string(column.AppendText(nil, row[i].Text, zone)), format.quotesAll)
				}
			}
			rows++
			return sendLine()
		})
	}
	if err == nil {
		c.send(&pgproto3.CopyDone{})
	}
	return "COPY " + strconv.Itoa(rows), err
}
