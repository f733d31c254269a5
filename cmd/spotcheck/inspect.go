package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func inspectCommand() *cobra.Command {
	var (
		table      v1alpha1.Table
		headerLine int32
		columns    []string
		rows       int
		at         databaseFlags
	)
	cmd := &cobra.Command{
		Use: "inspect FILE | --database URL TABLE", Short: "Show the schema, the notes and the first rows of a source as a dataset would read it",
		Long: "Read a file, a quoted glob or a database's table exactly as a dataset would, with no cluster.\n" +
			"Each flag is the option of the same name in a dataset's table.",
		Example: "  spotcheck inspect 'orders/**/*.csv' --date-order DMY --column 'total=numeric(12,2)'\n" +
			"  spotcheck inspect --database postgres://reader@db.example/shop sales.customers --exclude email",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("header-line") {
				table.Source.HeaderLine = &headerLine
			}
			for _, column := range columns {
				name, typeName, _ := strings.Cut(column, "=")
				table.Columns = append(table.Columns, v1alpha1.DeclaredColumn{Name: name, Type: typeName})
			}
			if err := validateReading(table.Source); err != nil {
				return err
			}
			table.Name = args[0]
			options, err := cluster.OptionsOf(table)
			if err != nil {
				return err
			}
			show := func(inputs ...source.Input) error {
				return inspect(cmd.Context(), cmd.OutOrStdout(), inputs, options, rows)
			}
			if at.url != "" {
				return at.read(cmd.Context(), args[0], show)
			}
			folder, pattern := folderOf(filepath.Clean(args[0]))
			inputs, _, err := source.Files(os.DirFS(folder), pattern)
			if err != nil {
				return err
			}
			return show(inputs...)
		},
	}
	flags, s := cmd.Flags(), &table.Source
	flags.IntVar(&rows, "rows", 10, "how many rows to show; all are read")
	flags.StringVar(&s.Format, "format", "", "CSV, TSV, JSONLines, Parquet or XLSX")
	flags.StringVar(&s.Encoding, "encoding", "", "the IANA name of a character set, such as Windows-1252 (default: UTF-8)")
	flags.StringVar(&s.Sheet, "sheet", "", "the sheet of a workbook")
	flags.StringVar(&s.Quoting, "quoting", "", "Double, Backslash or None")
	flags.StringVar(&s.Totals, "totals", "", "Keep or Skip")
	flags.StringVar(&at.url, "database", "", "a postgres:// or mysql:// URL, whose password may be in PGPASSWORD or MYSQL_PWD instead")
	flags.BoolVar(&at.visibleRowsOnly, "visible-rows-only", false, "read a table even if a row-level policy may hide rows")
	flags.StringSliceVar(&table.Include, "include", nil, "the only columns to take")
	flags.StringVar(&s.Delimiter, "delimiter", "", "the character between fields")
	flags.Int32Var(&headerLine, "header-line", 0, "the line that names the columns, or 0 for none (default: find it)")
	flags.StringVar(&s.DecimalSeparator, "decimal-separator", "", `"." or ","`)
	flags.StringVar(&s.DateOrder, "date-order", "", "DMY or MDY")
	flags.StringVar(&s.BlankLines, "blank-lines", "", "Keep or Skip")
	flags.StringSliceVar(&s.NullValues, "null-values", nil, "texts that stand for NULL")
	flags.StringArrayVar(&columns, "column", nil, "NAME=TYPE, to give a column its type; may be repeated")
	flags.StringSliceVar(&table.Exclude, "exclude", nil, "columns to leave out")
	flags.StringToStringVar(&table.Rename, "rename", nil, "OLD=NEW, to rename columns")
	return cmd
}

// validateReading refuses what an API server would.
func validateReading(s v1alpha1.Source) error {
	oneOf := func(flag, given string, allowed ...string) error {
		if given == "" || slices.Contains(allowed, given) {
			return nil
		}
		return fmt.Errorf("--%s must be one of %q", flag, allowed)
	}
	if len(s.Delimiter) > 1 || strings.ContainsAny(s.Delimiter, "\"\r\n") {
		return errors.New("--delimiter must be one ASCII character, and no quote or line break")
	}
	if s.HeaderLine != nil && *s.HeaderLine < 0 {
		return errors.New("--header-line cannot be negative")
	}
	return errors.Join(
		oneOf("format", s.Format, "CSV", "TSV", "JSONLines", "Parquet", "XLSX"), oneOf("quoting", s.Quoting, "Double", "Backslash", "None"),
		oneOf("decimal-separator", s.DecimalSeparator, ".", ","), oneOf("date-order", s.DateOrder, "DMY", "MDY"),
		oneOf("blank-lines", s.BlankLines, "Keep", "Skip"), oneOf("totals", s.Totals, "Keep", "Skip"),
	)
}

// folderOf splits a path into a folder and a pattern, as a dataset would have them. The folder is the working folder for a local path,
// and otherwise the one above the first wildcard or partition.
func folderOf(path string) (folder, pattern string) {
	if filepath.IsLocal(path) {
		return ".", path
	}
	folder = filepath.Dir(path[:strings.IndexAny(path+"*", "*?[{=")] + "x")
	pattern, _ = filepath.Rel(folder, path) // it cannot fail, since path is inside folder
	return folder, pattern
}

type databaseFlags struct {
	url             string
	visibleRowsOnly bool
}

// read calls use with a table, whose name may begin with its schema and a dot.
func (f databaseFlags) read(ctx context.Context, name string, use func(...source.Input) error) error {
	config, err := engines.ParseURL(f.url, os.Getenv)
	if err != nil {
		return fmt.Errorf("--database: %w", err)
	}
	p, err := engines.Open(config, new(net.Dialer).DialContext)
	if err != nil {
		return err
	}
	defer p.Close()
	table := database.Table{Name: tree.TableName{Name: name}, VisibleRowsOnly: f.visibleRowsOnly}
	if schema, rest, hasSchema := strings.Cut(name, "."); hasSchema {
		table.Name = tree.TableName{Schema: schema, Name: rest}
	}
	return p.Consistently(ctx, []tree.TableName{table.Name}, func(p provider.Provider) error { return use(table.Input(p, config.Address)) })
}

func inspect(ctx context.Context, out io.Writer, inputs []source.Input, o source.Options, shown int) error {
	table, err := source.Read(ctx, o, inputs...)
	if err != nil {
		return err
	}
	var first []value.Row
	var count int
	err = table.Rows(func(row value.Row) error {
		if count < shown {
			first = append(first, slices.Clone(row))
		}
		count++
		return nil
	})
	if err != nil {
		return err
	}

	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if table.Files > 0 {
		fmt.Fprintf(w, "files: %d\n", table.Files)
	}
	fmt.Fprintf(w, "rows: %d\n\nCOLUMN\tTYPE\n", count)
	names := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		names[i] = shownText(c.Name)
		fmt.Fprintf(w, "%s\t%s\n", names[i], c.Type.Describe())
	}
	for _, note := range table.Notes {
		fmt.Fprintf(w, "\nnote: %s", note)
	}
	if len(table.Notes) > 0 {
		fmt.Fprintln(w)
	}
	fmt.Fprintf(w, "\n%s\n", strings.Join(names, "\t"))
	for _, row := range first {
		cells := make([]string, len(row))
		for i, v := range row {
			cells[i] = "NULL"
			if v.Valid {
				cells[i] = shownText(v.Text)
			}
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	return w.Flush()
}

// shownText quotes text that could be misread, or that holds control characters.
func shownText(text string) string {
	text = value.Clip(text, 80)
	if text == "" || text == "NULL" || text != strings.TrimSpace(text) || strings.ContainsFunc(text, func(r rune) bool {
		return !strconv.IsPrint(r)
	}) {
		return strconv.Quote(text)
	}
	return text
}
