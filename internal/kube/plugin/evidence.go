package plugin

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path"

	"github.com/spf13/cobra"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

func (p *plugin) evidenceCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use: "evidence PENALTY", Short: "Download the evidence for a Penalty", Args: cobra.ExactArgs(1),
		ValidArgsFunction: p.completeName("Penalty"),
		Long: "Download the evidence for a Penalty, and check that it has the digest which the Penalty gives.\n" +
			"spotcheck evidence verify then checks what it holds.",
		Example: "  kubectl spotcheck evidence monthly-acme-1a2b3c --out bundle.jsonl",
		RunE: func(cmd *cobra.Command, args []string) error {
			evidence, err := p.getEvidence(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			body, err := p.fetch(cmd.Context(), evidence.URL, "")
			if err != nil {
				return err
			}
			defer body.Close()
			return p.save(file, func(w io.Writer) error { return requireDigest(io.TeeReader(body, w), evidence.Digest) })
		},
	}
	cmd.Flags().StringVar(&file, "out", "", "write to this file, once the download is whole")
	p.resultsURLFlag(cmd)
	return cmd
}

// getEvidence reads a Penalty by name. The name may have the prefix KIND/ that `kubectl get -o name` prints.
func (p *plugin) getEvidence(ctx context.Context, name string) (*v1alpha1.Evidence, error) {
	c, namespace, err := p.connect()
	if err != nil {
		return nil, err
	}
	penalty := &v1alpha1.Penalty{}
	switch err := c.Get(ctx, client.ObjectKey{Namespace: namespace, Name: path.Base(name)}, penalty); {
	case err != nil:
		return nil, err
	case penalty.Spec.Evidence == nil:
		return nil, fmt.Errorf("penalty %s has no evidence, since the manager did not issue it", penalty.Name)
	case penalty.Spec.Evidence.URL != "":
	case p.resultsURL != "":
		penalty.Spec.Evidence.URL = "/" + penalty.Spec.Evidence.Key
	default:
		return nil, errors.New("the manager served no results when it issued the Penalty: give --results-url")
	}
	return penalty.Spec.Evidence, nil
}

// requireDigest reads a bundle to its end. One line gives the digest of all before it. The first line has the digest of any columns
// after it, unless those have been removed.
func requireDigest(bundle io.Reader, want string) error {
	var header struct {
		Grounds struct{ Columns string }
	}
	errChanged := errors.New("the bundle does not have the digest that the Penalty gives: it was changed in the store, or on its way")
	digest, lines := sha256.New(), bufio.NewReader(bundle)
	sum := func() string { return "sha256:" + hex.EncodeToString(digest.Sum(nil)) }
	for n := 0; sum() != want; n++ {
		line, err := lines.ReadBytes('\n')
		if errors.Is(err, io.EOF) || err == nil && n == 0 && json.Unmarshal(line, &header) != nil {
			return errChanged
		} else if err != nil {
			return fmt.Errorf("the download is not whole: %w", err)
		}
		digest.Write(line)
	}
	line, _ := lines.ReadString('\n')
	rest, _ := lines.Peek(len(columnsRemoved) + 1)
	isAsWritten := len(rest) == 0 && header.Grounds.Columns == "" || string(rest) == columnsRemoved
	digest.Reset()
	if _, err := io.Copy(digest, lines); err != nil {
		return fmt.Errorf("the download is not whole: %w", err)
	}
	if line != `{"digest":"`+want+"\"}\n" || !isAsWritten && sum() != header.Grounds.Columns {
		return errChanged
	}
	return nil
}

const columnsRemoved = `{"columnsRemoved":true}` + "\n"
