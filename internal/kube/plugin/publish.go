package plugin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/util/retry"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// publication is one run of publish.
type publication struct {
	*plugin
	client    client.Client
	file      *os.File
	dataset   *v1alpha1.OutsourcedDataset
	table     v1alpha1.Table
	providers []string
}

func (p *plugin) publishCommand() *cobra.Command {
	run := &publication{plugin: p, dataset: &v1alpha1.OutsourcedDataset{}}
	var headerLine int32
	var columns []string
	cmd := &cobra.Command{
		Use: "publish FILE --provider NAME", Short: "Send a local file to the manager, and publish it as a dataset", Args: cobra.ExactArgs(1),
		Long: `Send a local file to the manager, and publish it as a dataset. The file is CSV, TSV, JSON Lines, Parquet or XLSX, gzipped or not.

The dataset and its table are named after the file. If the dataset exists, the table is added to it, or replaces the file that
it was last sent. Options that are not given again stay as they were.`,
		Example: `  kubectl spotcheck publish orders.csv --provider acme
  kubectl spotcheck publish customers.parquet --provider acme --name orders --key customer_id`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("header-line") {
				run.table.Source.HeaderLine = &headerLine
			}
			for _, column := range columns {
				name, typeName, ok := strings.Cut(column, "=")
				if !ok {
					return fmt.Errorf("--column takes NAME=TYPE, and %q is not that", column)
				}
				run.table.Columns = append(run.table.Columns, v1alpha1.DeclaredColumn{Name: name, Type: typeName})
			}
			return run.publish(cmd.Context(), args[0])
		},
	}
	flags, source := cmd.Flags(), &run.table.Source
	flags.StringSliceVar(&run.providers, "provider", nil, "a QueryProvider that gets a copy; give it again for more")
	flags.StringVar(&run.dataset.Name, "name", "", "the dataset's name (default: the file's)")
	flags.StringVar(&run.table.Name, "table", "", "what queries call the table (default: the file's name)")
	flags.StringSliceVar(&run.table.Key, "key", nil, "the columns that tell its rows apart")
	flags.StringArrayVar(&columns, "column", nil, "a column's type, as NAME=TYPE; the rest are inferred")
	flags.StringSliceVar(&run.table.Include, "include", nil, "the only columns to publish")
	flags.StringSliceVar(&run.table.Exclude, "exclude", nil, "columns to keep from the providers")
	flags.StringToStringVar(&run.table.Rename, "rename", nil, "OLD=NEW, to rename columns")
	flags.StringSliceVar(&source.NullValues, "null-values", nil, "texts that stand for NULL")
	flags.StringVar(&source.Delimiter, "delimiter", "", "the character between fields")
	flags.Int32Var(&headerLine, "header-line", 0, "the line that names the columns, or 0 if there is none")
	choiceFlag(cmd, &source.Format, "format", "", "the file's format", "CSV", "TSV", "JSONLines", "Parquet", "XLSX")
	flags.StringVar(&source.Encoding, "encoding", "", "its character set, such as Windows-1252 (default: UTF-8)")
	flags.StringVar(&source.Sheet, "sheet", "", "the sheet of a workbook")
	choiceFlag(cmd, &source.Quoting, "quoting", "", "how a value holds a delimiter", "Double", "Backslash", "None")
	choiceFlag(cmd, &source.Totals, "totals", "", "what to do with rows that are labelled as totals", "Keep", "Skip")
	choiceFlag(cmd, &source.DateOrder, "date-order", "", "how to read 03/04/2024", "DMY", "MDY")
	choiceFlag(cmd, &source.DecimalSeparator, "decimal-separator", "", "what comes before decimal places", ".", ",")
	choiceFlag(cmd, &source.BlankLines, "blank-lines", "", "what to do with empty lines in a file of one column", "Keep", "Skip")
	p.resultsURLFlag(cmd)
	cobra.CheckErr(cmd.MarkFlagRequired("provider"))
	return cmd
}

var notInNames = regexp.MustCompile(`[^a-z0-9]+`)

// namesOf derives a dataset's name and a table's name from a path. "Sales 2026.csv.gz" gives sales-2026 and sales_2026.
func namesOf(path string) (dataset, table string) {
	const maxTableName = 52
	stem := strings.TrimSuffix(strings.ToLower(filepath.Base(path)), ".gz")
	stem = notInNames.ReplaceAllString(strings.TrimSuffix(stem, filepath.Ext(stem)), "-")
	dataset = cmp.Or(strings.Trim(stem[:min(len(stem), maxTableName-2)], "-"), "data")
	table = strings.ReplaceAll(dataset, "-", "_")
	if table[0] <= '9' {
		table = "t_" + table
	}
	return dataset, table
}

func (p *publication) publish(ctx context.Context, path string) (err error) {
	if p.file, err = os.Open(path); err != nil {
		return err
	}
	defer p.file.Close()
	if p.table.Source.Upload, err = describeUpload(p.file); err != nil {
		return err
	}
	dataset, table := namesOf(path)
	p.dataset.Name, p.table.Name = cmp.Or(p.dataset.Name, dataset), cmp.Or(p.table.Name, table)
	if p.client, p.dataset.Namespace, err = p.connect(); err != nil {
		return err
	}
	// The manager would wait for a missing provider, but on a command line it is most likely a typo.
	for _, name := range p.providers {
		if err := p.client.Get(ctx, client.ObjectKey{Namespace: p.dataset.Namespace, Name: name}, &v1alpha1.QueryProvider{}); err != nil {
			return err
		}
	}
	if err := retry.RetryOnConflict(retry.DefaultBackoff, func() error { return p.write(ctx) }); err != nil {
		return err
	}
	if err := p.follow(ctx); err != nil {
		return fmt.Errorf("dataset %s is not published: %w", p.dataset.Name, err)
	}
	p.printSummary()
	return nil
}

// write creates the dataset, or adds the table and the providers to the existing one.
func (p *publication) write(ctx context.Context) error {
	ds := &v1alpha1.OutsourcedDataset{ObjectMeta: metav1.ObjectMeta{Namespace: p.dataset.Namespace, Name: p.dataset.Name}}
	getErr := p.client.Get(ctx, client.ObjectKeyFromObject(ds), ds)
	if client.IgnoreNotFound(getErr) != nil {
		return getErr
	}
	// A manifest that is applied replaces all of spec.tables, so a table for a dataset that exists goes elsewhere.
	tables, isNamed := &ds.Spec.Tables, func(t v1alpha1.Table) bool { return strings.EqualFold(t.Name, p.table.Name) }
	if getErr == nil && !slices.ContainsFunc(*tables, isNamed) {
		tables = &ds.Spec.AddedTables
	}
	at := slices.IndexFunc(*tables, isNamed)
	isOfSchema := at < 0 && slices.ContainsFunc(ds.Status.Tables, func(t v1alpha1.TableStatus) bool {
		return len(ds.Spec.Schemas) > 0 && strings.EqualFold(t.Name, p.table.Name)
	})
	if isOfSchema || at >= 0 && (*tables)[at].Source.Upload == nil {
		return fmt.Errorf("table %s of dataset %s has another source: give this one another --name or --table", p.table.Name, ds.Name)
	} else if at < 0 {
		at, *tables = len(*tables), append(*tables, p.table)
	}
	// Decoding sets only the fields that were given, since the others are left out of the JSON.
	given, err := json.Marshal(p.table)
	if err == nil {
		err = json.Unmarshal(given, &(*tables)[at])
	}
	if err != nil {
		return err
	}
	for _, name := range p.providers {
		if ref := (v1alpha1.Reference{Name: name}); !slices.Contains(ds.Spec.ProviderRefs, ref) {
			ds.Spec.ProviderRefs = append(ds.Spec.ProviderRefs, ref)
		}
	}
	p.dataset = ds
	if apierrors.IsNotFound(getErr) {
		return p.client.Create(ctx, ds)
	}
	return p.client.Update(ctx, ds)
}

// follow sends the file once the manager asks for it, and prints progress until the dataset is Ready or Stalled.
func (p *publication) follow(ctx context.Context) error {
	const managerTimeout = 30 * time.Second
	ds, lastMessage, sent, started := p.dataset, "", false, time.Now()
	return wait.PollUntilContextCancel(ctx, 200*time.Millisecond, true, func(ctx context.Context) (bool, error) {
		latest := &v1alpha1.OutsourcedDataset{}
		if err := p.client.Get(ctx, client.ObjectKeyFromObject(ds), latest); err != nil {
			return true, err
		}
		*ds = *latest
		switch ready := ds.Status.Ready(); {
		case ds.Status.ObservedGeneration != ds.Generation && time.Since(started) > managerTimeout:
			return true, errors.New("no manager has taken it up: see that one is running, and watches this namespace")
		case ds.Status.ObservedGeneration != ds.Generation:
		case ready.Status == metav1.ConditionTrue:
			return true, nil
		case meta.IsStatusConditionTrue(ds.Status.Conditions, v1alpha1.ConditionStalled):
			return true, errors.New(printable(ready.Message))
		case ds.Status.Reason() == reasons.AwaitingUpload && !sent:
			sent, lastMessage = true, ready.Message
			return false, p.send(ctx)
		case ds.Status.AwaitedUpload != "" && ds.Status.AwaitedUpload != p.table.Source.Upload.SHA256:
			return true, errors.New("it waits for the file of another table: " + printable(ready.Message))
		case ready.Message != lastMessage:
			lastMessage = ready.Message
			fmt.Fprintln(p.ErrOut, printable(lastMessage))
		}
		return false, nil
	})
}

func (p *publication) printSummary() {
	status := p.dataset.Status
	for _, t := range status.Tables {
		if !strings.EqualFold(t.Name, p.table.Name) {
			continue
		}
		var columns []string
		for _, c := range t.Columns {
			columns = append(columns, c.Name+" "+c.Type)
		}
		fmt.Fprintf(p.Out, "Published %d rows as table %s of dataset %s, version %s.\nColumns: %s\n",
			t.Rows, t.Name, p.dataset.Name, status.Version, printable(strings.Join(columns, ", ")))
		for _, note := range t.Notes {
			fmt.Fprintln(p.Out, "Note:", printable(note))
		}
	}
	fmt.Fprintf(p.ErrOut, "Next, a contract: kubectl spotcheck plan --name %s --dataset %[1]s --provider %s --price 1 --fine 500\n",
		p.dataset.Name, p.providers[0])
}
