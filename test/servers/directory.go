package servers

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
)

// OnlyProvider is a links.Directory that returns the same link for every provider.
type OnlyProvider struct {
	links.Directory
	Only *links.Link
}

// Link implements links.Directory.
func (o OnlyProvider) Link(context.Context, string, string) (*links.Link, error) { return o.Only, nil }
