package audit

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

func (c *Case) notPublished(link *links.Link) error {
	return &reasons.Error{Reason: reasons.NotPublished, Message: fmt.Sprintf(
		"version %s of dataset %s is not in service at %s's present address", c.Version.Version, c.Version.Name, link.Name)}
}

// doubtCopy returns why what a link gives, or fails to give, may be the owner's doing. It is nil if the
// provider answers for the copy, and the login has shown that it can read it.
func (c *Case) doubtCopy(ctx context.Context, link *links.Link) error {
	held, err := c.Version.Held(ctx, c.Store, link.Placement())
	if err != nil {
		return err
	}
	if !held {
		return c.notPublished(link)
	}
	if err := c.Version.View().RequireReturned(ctx, c.Store, link.Placement()); err != nil {
		return err
	}
	provenAt, err := c.Version.LoginProvenAt(ctx, c.Store, link.Placement())
	if err != nil {
		return err
	}
	proven := !provenAt.IsZero()
	if proven && provenAt.Before(c.Started) && c.Commit.At.Before(c.Started) {
		// The store may be a restored one that does not know that we have dropped this version. We never drop the current one.
		current, err := dataset.ReadCurrent(ctx, c.Store, c.Version.Ref)
		if err != nil {
			return err
		}
		proven = current.Version == c.Version.Version
	}
	if !proven {
		return &reasons.Error{Reason: reasons.LoginUnproven, Message: fmt.Sprintf(
			"the present address and Secret of %s have never worked for version %s, as far as the store can show", link.Name, c.Version.Version)}
	}
	return nil
}

// doubtCopyAfterProof is doubtCopy once an unproven login has had the chance to prove itself.
func (c *Case) doubtCopyAfterProof(ctx context.Context, link *links.Link, k *clock) error {
	doubt := c.doubtCopy(ctx, link)
	if unavailable, ok := errors.AsType[*reasons.Error](doubt); !ok || unavailable.Reason != reasons.LoginUnproven {
		return doubt
	}
	ctx, cancel := context.WithTimeoutCause(ctx, k.limit(c.grace()), errSilent)
	defer cancel()
	if err := c.Version.ProveLogin(ctx, link.Placement(), link); err != nil {
		return doubt
	}
	return nil
}

// doubtFailure returns why a failure to read may be the owner's, or nil if it is the provider's.
func (c *Case) doubtFailure(ctx context.Context, link *links.Link, failure error) error {
	switch {
	case provider.FailedLocally(failure):
		return &reasons.Error{Reason: reasons.NoRoute, Message: link.Name + " cannot be reached from here"}
	case provider.Crowded(failure):
		return &reasons.Error{
			Reason: reasons.ConnectionLimit, Message: "Spotcheck's own statements may be what fills " + link.Name + "'s limit",
		}
	case !c.Directory.Online(ctx):
		return &reasons.Error{Reason: reasons.NoRoute, Message: "the operator's own network is down"}
	default:
		return nil
	}
}

// cameFromProvider reports whether an error arose on the way to a provider or at it, and not in the owner's store or engine.
func cameFromProvider(err error) bool {
	return provider.FaultOf(err) != "" || provider.FailedLocally(err) || errors.As(err, new(*dataset.Tampering))
}
