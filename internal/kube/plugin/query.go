package plugin

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

var exitCodes = map[v1alpha1.Verdict]error{
	v1alpha1.VerdictCheated: exitCheated, v1alpha1.VerdictDisputed: exitCheated,
	v1alpha1.VerdictInconclusive: exitInconclusive, v1alpha1.VerdictFailed: exitFailed,
}

func (p *plugin) queryCommand() *cobra.Command {
	var timeout, ttl time.Duration
	var parameters []string
	q := &v1alpha1.OutsourcedQuery{}
	cmd := &cobra.Command{
		Use: "query CONTRACT SQL", Short: "Run a query, and print its result and its verdict", Args: cobra.ExactArgs(2),
		Long: `Run a query, and print its result and its verdict. SQL may be - for standard input.
The result goes to standard output, and the rest to standard error.

The exit code is 0 for Unchecked, Plausible, Corroborated and Verified; 2 for Cheated and Disputed;
3 for Inconclusive; 4 for Failed; and 1 for any other error.`,
		Example:           `  kubectl spotcheck query census "SELECT count(*) FROM census WHERE age > 30" --verification Audit`,
		ValidArgsFunction: p.completeName("VerificationContract"),
		RunE: func(cmd *cobra.Command, args []string) error {
			q.Spec.ContractRef.Name, q.Spec.SQL = args[0], args[1]
			if q.Spec.SQL == "-" {
				sql, err := io.ReadAll(withoutBOM(p.In))
				q.Spec.SQL = string(sql)
				if err != nil {
					return err
				}
			}
			for _, text := range parameters {
				q.Spec.Parameters = append(q.Spec.Parameters, v1alpha1.Parameter{Text: text})
			}
			q.Spec.Timeout = &metav1.Duration{Duration: timeout}
			if cmd.Flags().Changed("ttl") {
				q.Spec.TTLSecondsAfterFinished = new(int32(min(max(ttl, minTTL).Seconds(), 1<<31-1)))
			}
			return p.query(cmd.Context(), q)
		},
	}
	cmd.Flags().StringVar(&q.Name, "name", "", "the query's name (default: made up)")
	cmd.Flags().StringArrayVar(&parameters, "parameter", nil, "the value of $1; give it again for $2, and so on")
	cmd.Flags().DurationVar(&timeout, "timeout", time.Hour, "how long to try for an answer")
	cmd.Flags().DurationVar(&ttl, "ttl", 0, "delete the query this long after its verdict, and no sooner than "+minTTL.String()+
		" (default: never)")
	choiceFlag(cmd, &q.Spec.Verification, "verification", "", "what decides on a check", v1alpha1.VerificationRandom,
		v1alpha1.VerificationCheck, v1alpha1.VerificationAudit)
	choiceFlag(cmd, &q.Spec.Dialect, "dialect", "", "the SQL's dialect", v1alpha1.DialectPortable, v1alpha1.DialectNative)
	p.outputFlag(cmd)
	return cmd
}

// minTTL leaves time to read the verdict.
const minTTL = 10 * time.Second

func (p *plugin) query(ctx context.Context, q *v1alpha1.OutsourcedQuery) error {
	c, namespace, err := p.connect()
	if err != nil {
		return err
	}
	// The manager would wait for a missing contract, but on a command line it is most likely a typo.
	if err := c.Get(ctx, client.ObjectKey{Namespace: namespace, Name: q.Spec.ContractRef.Name}, &v1alpha1.VerificationContract{}); err != nil {
		return err
	}
	q.Namespace, q.GenerateName = namespace, q.Spec.ContractRef.Name+"-"
	if err := c.Create(ctx, q); err != nil {
		return err
	}
	if err := p.await(ctx, c, q, &q.Status.Observed); err != nil {
		return fmt.Errorf("stopped waiting for query %s, which goes on: %w", q.Name, err)
	}
	q.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind("OutsourcedQuery"))
	if p.structured() {
		q.ManagedFields = nil
		err = encode(p.Out, p.output, q)
	} else if q.Status.Result != nil {
		err = printResult(p.Out, q.Status.Result)
	}
	if err != nil {
		return err
	}
	if r := q.Status.Result; r != nil && r.Truncated {
		fmt.Fprintf(p.ErrOut, "These are %d of %d rows. For all: kubectl spotcheck result -n %s %s\n", len(r.Rows), r.RowCount, namespace, q.Name)
	}
	fmt.Fprintf(p.ErrOut, "%s (query %s): %s\n", q.Status.Verdict, q.Name, printable(q.Status.Ready().Message))
	return exitCodes[q.Status.Verdict]
}

// await polls an object until it is Complete, and prints its progress. status must point into the object.
func (p *plugin) await(ctx context.Context, c client.Client, object client.Object, status *v1alpha1.Observed) error {
	lastMessage, started := "", time.Now()
	delay := wait.Backoff{Duration: 20 * time.Millisecond, Factor: 1.5, Steps: 10, Cap: time.Second}.DelayFunc()
	return delay.Until(ctx, true, true, func(ctx context.Context) (bool, error) {
		err := c.Get(ctx, client.ObjectKeyFromObject(object), object)
		if err != nil || meta.IsStatusConditionTrue(status.Conditions, v1alpha1.ConditionComplete) {
			return true, err
		}
		if message := status.Ready().Message; message != lastMessage && time.Since(started) > 3*time.Second {
			lastMessage = message
			fmt.Fprintln(p.ErrOut, printable(message))
		}
		return false, nil
	})
}
