package plugin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"time"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// resolution is the part of a Penalty's spec that can change.
type resolution struct {
	Resolution v1alpha1.Resolution `json:"resolution"`
	Reason     string              `json:"resolutionReason"`
}

func (p *plugin) resolveCommand() *cobra.Command {
	var change resolution
	cmd := &cobra.Command{
		Use: "resolve PENALTY", Short: "Mark a Penalty as Disputed, Paid, Waived or Open, with the reason", Args: cobra.ExactArgs(1),
		Example:           `  kubectl spotcheck resolve monthly-acme-1a2b3c --to Disputed --reason "acme blames a bug in its engine"`,
		ValidArgsFunction: p.completeName("Penalty"),
		RunE: func(cmd *cobra.Command, args []string) error {
			c, namespace, err := p.connect()
			if err != nil {
				return err
			}
			penalty := &v1alpha1.Penalty{}
			if err := c.Get(cmd.Context(), client.ObjectKey{Namespace: namespace, Name: path.Base(args[0])}, penalty); err != nil {
				return err
			}
			// A reason that has not changed would be taken for one that is left over from the last resolution.
			if was := penalty.Spec; was.ResolutionReason == change.Reason && was.Resolution != change.Resolution {
				if err := resolve(cmd.Context(), c, penalty, resolution{Resolution: was.Resolution}); err != nil {
					return err
				}
			}
			if err := resolve(cmd.Context(), c, penalty, change); err != nil {
				return err
			}
			fmt.Fprintf(p.ErrOut, "Penalty %s is %s.\n", penalty.Name, change.Resolution)
			return nil
		},
	}
	choiceFlag(cmd, &change.Resolution, "to", "", "the resolution",
		v1alpha1.ResolutionDisputed, v1alpha1.ResolutionPaid, v1alpha1.ResolutionWaived, v1alpha1.ResolutionOpen)
	cmd.Flags().StringVar(&change.Reason, "reason", "", "why, for the Penalty's history")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("to"), cmd.MarkFlagRequired("reason")))
	return cmd
}

// resolve changes a Penalty, and waits until the manager has seen that, so that the next change cannot hide it from the history.
func resolve(ctx context.Context, c client.Client, penalty *v1alpha1.Penalty, change resolution) error {
	spec, err := json.Marshal(change)
	if err != nil {
		return err
	}
	if err := c.Patch(ctx, penalty, client.RawPatch(types.MergePatchType, fmt.Appendf(nil, `{"spec":%s}`, spec))); err != nil {
		return err
	}
	generation := penalty.Generation
	err = wait.PollUntilContextTimeout(ctx, 100*time.Millisecond, time.Minute, true, func(ctx context.Context) (bool, error) {
		err := c.Get(ctx, client.ObjectKeyFromObject(penalty), penalty)
		return penalty.Status.ObservedGeneration >= generation || penalty.Spec.Evidence == nil, err
	})
	if err != nil {
		return fmt.Errorf("the Penalty is changed, but the manager has not recorded that yet: %w", err)
	}
	return nil
}
