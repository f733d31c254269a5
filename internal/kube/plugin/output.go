package plugin

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/spf13/cobra"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// format is a value of -o. The empty format is a table for people to read.
type format string

const (
	formatJSON    format = "json"
	formatYAML    format = "yaml"
	formatCSV     format = "csv"
	formatJSONL   format = "jsonl"
	formatParquet format = "parquet"
)

// choice is a flag that takes one of a few values.
type choice[T ~string] struct {
	value   *T
	allowed []T
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "string" }

func (c choice[T]) names() (names []string) {
	for _, option := range c.allowed {
		names = append(names, string(option))
	}
	return names
}

func (c choice[T]) Set(text string) error {
	at := slices.IndexFunc(c.allowed, func(option T) bool { return strings.EqualFold(string(option), text) })
	if at < 0 {
		return fmt.Errorf("use %s", strings.Join(c.names(), ", "))
	}
	*c.value = c.allowed[at]
	return nil
}

func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, shorthand, usage string, allowed ...T) {
	c := choice[T]{value, allowed}
	cmd.Flags().VarP(c, name, shorthand, usage+": "+strings.Join(c.names(), ", "))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.names(), cobra.ShellCompDirectiveNoFileComp)))
}

func (p *plugin) outputFlag(cmd *cobra.Command, more ...format) {
	choiceFlag(cmd, &p.output, "output", "o", "output format", append([]format{formatJSON, formatYAML}, more...)...)
}

func (p *plugin) structured() bool { return p.output == formatJSON || p.output == formatYAML }

func encode[T any](w io.Writer, f format, object T) error {
	text, err := json.MarshalIndent(object, "", "  ")
	text = append(text, '\n')
	if err == nil && f != formatJSON {
		text, err = yaml.JSONToYAML(text)
	}
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

// printable quotes text that has control characters, so that a provider cannot send escape codes to the terminal.
func printable(text string) string {
	if strings.ContainsFunc(text, unicode.IsControl) {
		return strconv.Quote(text)
	}
	return text
}

func printTable(w io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}

func printResult(w io.Writer, r *v1alpha1.Result) error {
	rows := [][]string{nil}
	for _, c := range r.Columns {
		rows[0] = append(rows[0], c.Name)
	}
	for _, cells := range r.Rows {
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = cell.Text
			if !cell.Valid {
				row[i] = "NULL"
			}
		}
		rows = append(rows, row)
	}
	return printTable(w, rows)
}
