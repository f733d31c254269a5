package servers

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
)

// OnlyProvider is a directory for a publisher, with one link under every name.
type OnlyProvider struct {
	links.Directory
	Only *links.Link
}

// Link implements links.Directory.
func (o OnlyProvider) Link(context.Context, string, string) (*links.Link, error) { return o.Only, nil }
