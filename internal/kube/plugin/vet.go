package plugin

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	utilyaml "k8s.io/apimachinery/pkg/util/yaml"
	kjson "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/kube/terms"
)

// withoutBOM decodes text that may have a byte order mark, as kubectl does.
func withoutBOM(r io.Reader) io.Reader {
	return transform.NewReader(r, unicode.BOMOverride(unicode.UTF8.NewDecoder()))
}

// assessment is the result of plan -f for one contract.
type assessment struct {
	File    string         `json:"file"`
	Name    string         `json:"name"`
	Deters  bool           `json:"deters"`
	Reason  reasons.Reason `json:"reason"`
	Message string         `json:"message"`
	*v1alpha1.Deterrence
}

func (p *plugin) vet(paths []string) error {
	var all []assessment
	for _, root := range paths {
		err := p.eachManifest(root, func(path string, r io.Reader) error {
			contracts, err := contractsIn(r)
			for _, c := range contracts {
				t := terms.Game(c.Spec)
				finding, why := t.Assess()
				all = append(all, assessment{path, c.Name, deters(finding), finding, why, terms.Deterrence(t)})
			}
			if err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if len(all) == 0 {
		return errors.New("found no VerificationContract to check")
	}
	if p.structured() {
		if err := encode(p.Out, p.output, all); err != nil {
			return err
		}
	} else {
		for _, v := range all {
			fmt.Fprintf(p.Out, "%s: %s: %s (alpha %s). %s\n", v.File, v.Name, v.Reason, v.Alpha, v.Message)
		}
	}
	if slices.ContainsFunc(all, func(v assessment) bool { return !v.Deters }) {
		return exitNoDeterrence
	}
	return nil
}

func (p *plugin) eachManifest(root string, visit func(string, io.Reader) error) error {
	if root == "-" {
		return visit(root, p.In)
	}
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || path != root && !slices.Contains([]string{".yaml", ".yml", ".json"}, filepath.Ext(path)) {
			return err
		}
		file, err := os.Open(path) //nolint:gosec // the user's own files
		if err != nil {
			return err
		}
		defer file.Close()
		return visit(path, file)
	})
}

func contractsIn(r io.Reader) (all []v1alpha1.VerificationContract, err error) {
	for documents := utilyaml.NewYAMLReader(bufio.NewReader(withoutBOM(r))); ; {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return all, nil
		} else if err == nil {
			document, err = yaml.YAMLToJSONStrict(document)
		}
		if err == nil {
			all, err = appendContracts(all, document)
		}
		if err != nil {
			return nil, err
		}
	}
}

func appendContracts(all []v1alpha1.VerificationContract, document []byte) (_ []v1alpha1.VerificationContract, err error) {
	var outline struct {
		metav1.TypeMeta
		Items []json.RawMessage
		Spec  struct{ Fine, Price json.RawMessage }
	}
	_ = json.Unmarshal(document, &outline) // a document of another shape is not a contract, or fails below
	for _, item := range outline.Items {
		if all, err = appendContracts(all, item); err != nil {
			return nil, err
		}
	}
	if outline.Kind != "VerificationContract" {
		return all, nil
	}
	// A misspelt field would otherwise be judged by its default.
	var c v1alpha1.VerificationContract
	unknown, err := kjson.UnmarshalStrict(document, &c)
	if err = errors.Join(append(unknown, err)...); err == nil && outline.Spec.Fine == nil && outline.Spec.Price == nil && c.Spec.Alpha == nil {
		err = errors.New("a contract with neither price nor fine only watches, and needs an alpha")
	} else if err == nil {
		err = terms.Validate(c.Spec)
	}
	if err != nil {
		return nil, fmt.Errorf("contract %s: %w", c.Name, err)
	}
	return append(all, c), nil
}
