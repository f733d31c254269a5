package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/experiment"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
)

type experimentFlags struct {
	data, queries, out string
	trials, rounds     int
	seed               uint64
	source             source.Options
}

func experimentCommand() *cobra.Command {
	f := &experimentFlags{}
	cmd := &cobra.Command{
		Use: "experiment --data FILE --out DIR", Short: "Measure how well samples catch cheaters, and recommend a sample size and epsilon",
		Args: cobra.NoArgs,
		Long: "Run the paper's grid of sample sizes, cheaters and epsilons, and write DIR/roc.csv and DIR/report.html.\nWithout " +
			"--queries, FILE must have the census columns.",
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.data, "data", "", "the table: CSV, TSV, JSON Lines or Parquet, gzipped or not")
	flags.StringVar(&f.queries, "queries", "", "a file of your own queries on that table, parted by semicolons or one to a line")
	flags.StringVar(&f.out, "out", "", "the folder to write to")
	flags.IntVar(&f.trials, "trials", 100, "how many trials to run")
	flags.Uint64Var(&f.seed, "seed", 1, "the seed")
	flags.IntVar(&f.rounds, "learn", 0,
		"also have a learning provider play this many queries at each alpha of each contract; 1000 take minutes")
	flags.StringSliceVar(&f.source.NullValues, "null-values", nil, "the source option nullValues")
	flags.StringVar(&f.source.DecimalSeparator, "decimal-separator", "", "the source option decimalSeparator")
	flags.StringVar((*string)(&f.source.DateOrder), "date-order", "", "the source option dateOrder")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("data"), cmd.MarkFlagRequired("out")))
	return cmd
}

func progress(cmd *cobra.Command, what string, steps int) func() {
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(cmd.ErrOrStderr()), progressbar.OptionSetDescription(what),
		progressbar.OptionThrottle(500*time.Millisecond), progressbar.OptionOnCompletion(func() { cmd.PrintErrln() }))
	return func() { _ = bar.Add(1) } // a bar that cannot be drawn is no reason to stop
}

func (f *experimentFlags) check() (queries []string, err error) {
	switch {
	case f.trials < 1 || f.rounds < 0:
		return nil, errors.New("--trials must be at least 1, and --learn at least 0")
	case !slices.Contains([]string{"", ".", ","}, f.source.DecimalSeparator):
		return nil, errors.New(`--decimal-separator must be "." or ","`)
	case !slices.Contains([]source.DateOrder{"", source.DayFirst, source.MonthFirst}, f.source.DateOrder):
		return nil, errors.New("--date-order must be DMY or MDY")
	case f.queries == "":
		return experiment.PaperQueries, nil
	}
	script, err := source.ReadText(f.queries)
	if err != nil {
		return nil, err
	}
	if queries, err = parse.Split(script); err == nil && len(queries) == 0 {
		err = errors.New("it holds no query")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.queries, err)
	}
	return queries, nil
}

func (f *experimentFlags) run(cmd *cobra.Command) error {
	ctx := cmd.Context()
	queries, err := f.check()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.out, 0o750); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "spotcheck-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	e, err := duckdb.Open(duckdb.Options{SpillDir: filepath.Join(scratch, "spill")})
	if err != nil {
		return err
	}
	defer e.Close()

	var results *experiment.Results
	err = e.With(ctx, func(session *duckdb.Session) error {
		cmd.PrintErrln("Reading", f.data)
		lab, err := experiment.NewLab(ctx, session, f.data, f.source, queries)
		if err == nil {
			results, err = lab.Run(ctx, f.trials, f.seed, progress(cmd, "Trials", f.trials))
		}
		return err
	})
	if err != nil {
		return err
	}
	var scenarios []experiment.Scenario
	if f.rounds > 0 {
		scenarios = experiment.Scenarios()
		step := progress(cmd, "Learning", len(scenarios)*len(experiment.Alphas)*f.rounds)
		if err := experiment.Learn(ctx, e, filepath.Join(scratch, "store"), scenarios, experiment.Alphas, f.rounds, f.seed, step); err != nil {
			return err
		}
	}
	return f.write(cmd, results, scenarios)
}

func (f *experimentFlags) write(cmd *cobra.Command, results *experiment.Results, scenarios []experiment.Scenario) error {
	save := func(name string, content func(io.Writer) error) error {
		var buffer bytes.Buffer
		if err := content(&buffer); err != nil {
			return err
		}
		cmd.PrintErrln("Writing", filepath.Join(f.out, name))
		return os.WriteFile(filepath.Join(f.out, name), buffer.Bytes(), 0o644) //nolint:gosec // a report, for sharing
	}
	err := errors.Join(save("roc.csv", results.WriteCSV), save("report.html", func(w io.Writer) error {
		return results.WriteReport(w, filepath.Base(f.data), scenarios)
	}))
	if len(scenarios) > 0 {
		err = errors.Join(err, save("learning.svg", func(w io.Writer) error { return experiment.WriteLearning(w, scenarios) }))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "Recommended settings, with the detection rate against each cheater:")
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, row := range results.AdviceTable() {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return errors.Join(err, table.Flush())
}
