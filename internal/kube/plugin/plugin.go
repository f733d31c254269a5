// Package plugin is `kubectl spotcheck`.
//
// It may import the API, kube/terms, statement and verifier/game, and nothing that needs cgo.
package plugin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	apierrors "k8s.io/apimachinery/pkg/api/errors"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/cli-runtime/pkg/genericclioptions"
	"k8s.io/cli-runtime/pkg/genericiooptions"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/version"
)

// exitCode is an error that sets the exit code and prints nothing. The command has already printed its message.
type exitCode int

// Exit codes, besides 0, and 1 for any other error.
const (
	exitCheated      exitCode = 2
	exitInconclusive exitCode = 3
	exitFailed       exitCode = 4
	exitNoDeterrence exitCode = 2
	exitDifferences  exitCode = 2
)

func (e exitCode) Error() string { return fmt.Sprint("exit code ", int(e)) }

type plugin struct {
	genericiooptions.IOStreams
	kube   *genericclioptions.ConfigFlags
	output format
	// resultsURL, if set, replaces the scheme and host of links to the results server.
	resultsURL string
}

// Run runs the command line, whose first word is the program, and returns its exit code.
func Run(ctx context.Context, args []string, streams genericiooptions.IOStreams) int {
	log.SetLogger(logr.Discard())
	p := &plugin{IOStreams: streams, kube: genericclioptions.NewConfigFlags(true)}
	root := &cobra.Command{
		Use: "kubectl-spotcheck", Short: "Publish data, run verified queries, and read their verdicts and the books", Version: version.String(),
		Annotations: map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl spotcheck"}, SilenceUsage: true, SilenceErrors: true,
	}
	p.kube.AddFlags(root.PersistentFlags())
	root.AddCommand(p.publishCommand(), p.queryCommand(), p.resultCommand(), p.explainCommand(), p.ledgerCommand(), p.planCommand(),
		p.evidenceCommand(), p.uncheckedCommand(), p.waiveCommand(), p.resolveCommand())
	// kubectl runs a program of this name for shell completion. It can be a link to this one.
	if filepath.Base(args[0]) == "kubectl_complete-spotcheck" {
		args = append([]string{args[0], cobra.ShellCompRequestCmd}, args[1:]...)
	}
	root.SetArgs(args[1:])
	root.SetOut(streams.Out)
	root.SetErr(streams.ErrOut)

	var code exitCode
	switch err := root.ExecuteContext(ctx); {
	case errors.As(err, &code):
	case meta.IsNoMatchError(err):
		fmt.Fprintln(streams.ErrOut, "error: Spotcheck is not installed in this cluster")
		code = 1
	case err != nil:
		fmt.Fprintln(streams.ErrOut, "error:", err)
		code = 1
	}
	return int(code)
}

func (p *plugin) connect() (c client.WithWatch, namespace string, err error) {
	config, err := p.kube.ToRESTConfig()
	if err != nil {
		return nil, "", err
	}
	if namespace, _, err = p.kube.ToRawKubeConfigLoader().Namespace(); err != nil {
		return nil, "", err
	}
	scheme := runtime.NewScheme()
	if err := v1alpha1.AddToScheme(scheme); err != nil {
		return nil, "", err
	}
	c, err = client.NewWithWatch(config, client.Options{Scheme: scheme})
	return c, namespace, err
}

// getQuery reads a query by name. The name may have the prefix KIND/ that `kubectl get -o name` prints.
func (p *plugin) getQuery(ctx context.Context, name string) (*v1alpha1.OutsourcedQuery, error) {
	c, namespace, err := p.connect()
	if err != nil {
		return nil, err
	}
	q := &v1alpha1.OutsourcedQuery{}
	name = name[strings.LastIndexByte(name, '/')+1:]
	err = c.Get(ctx, client.ObjectKey{Namespace: namespace, Name: name}, q)
	if !apierrors.IsNotFound(err) || !strings.HasPrefix(name, v1alpha1.GatewayQueryPrefix) {
		return q, err
	}
	// A gateway query has no object, and its id does not name its contract, so try each contract's records.
	contracts := &v1alpha1.VerificationContractList{}
	if err := c.List(ctx, contracts, client.InNamespace(namespace)); err != nil {
		return nil, err
	}
	for _, contract := range contracts.Items {
		if contract.Status.QueriesURL == "" {
			continue
		}
		var body io.ReadCloser
		if body, err = p.fetch(ctx, contract.Status.QueriesURL+url.PathEscape(name), ""); err == nil {
			return q, errors.Join(json.NewDecoder(body).Decode(q), body.Close())
		}
	}
	return nil, fmt.Errorf("no contract in namespace %s has a record of query %s, which may be past --gateway-retention or dropped early: %w",
		namespace,
		name, err)
}

// completeName completes the first argument with the names of objects of a kind.
func (p *plugin) completeName(kind string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) (names []string, _ cobra.ShellCompDirective) {
		list := &metav1.PartialObjectMetadataList{}
		list.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(kind + "List"))
		if c, namespace, err := p.connect(); err == nil && len(args) == 0 && c.List(cmd.Context(), list, client.InNamespace(namespace)) == nil {
			for _, item := range list.Items {
				if strings.HasPrefix(item.Name, prefix) {
					names = append(names, item.Name)
				}
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}
