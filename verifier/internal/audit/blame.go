package audit

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func (c *Case) notPublished(link *links.Link) error {
	return &reasons.Error{Reason: reasons.NotPublished, Message: fmt.Sprintf(
		"version %s of dataset %s is not in service at %s's present address", c.Version.Version, c.Version.Name, link.Name)}
}

// requireLiable returns nil if the provider is liable for its copy: it was given the copy, and the login has shown that it can read
// it. Otherwise the error says why bad or missing rows may be the owner's doing.
func (c *Case) requireLiable(ctx context.Context, link *links.Link) error {
	held, err := replica.Liable(ctx, c.Store, c.Version.DatasetRef, link.Placement())
	if err != nil {
		return err
	}
	if !held {
		return c.notPublished(link)
	}
	if err := replica.RequireReturned(ctx, c.Store, c.Version.View(), link.Placement()); err != nil {
		return err
	}
	provenAt, err := replica.LoginProvenAt(ctx, c.Store, c.Version.DatasetRef, link.Placement())
	if err != nil {
		return err
	}
	proven := !provenAt.IsZero()
	if proven && provenAt.Before(c.Started) && c.Commit.At.Before(c.Started) {
		// A restored store may not know that we have dropped this version. Only the current version is surely not dropped.
		current, err := manifest.ReadCurrent(ctx, c.Store, c.Version.DatasetRef)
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

// requireLiableAfterLogin is requireLiable, but first lets an unproven login try to prove itself.
func (c *Case) requireLiableAfterLogin(ctx context.Context, link *links.Link, k *clock) error {
	notLiable := c.requireLiable(ctx, link)
	if unavailable, ok := errors.AsType[*reasons.Error](notLiable); !ok || unavailable.Reason != reasons.LoginUnproven {
		return notLiable
	}
	ctx, cancel := context.WithTimeoutCause(ctx, k.limit(c.grace()), errSilent)
	defer cancel()
	if err := replica.Of(c.Version, link.Placement(), link).ProveLogin(ctx); err != nil {
		return notLiable
	}
	return nil
}

// requireProvidersFault returns nil if a failure to read is the provider's. Otherwise the error says why it may be the owner's.
func (c *Case) requireProvidersFault(ctx context.Context, link *links.Link, failure error) error {
	switch {
	case provider.FailedLocally(failure):
		return &reasons.Error{Reason: reasons.NoRoute, Message: link.Name + " cannot be reached from here"}
	case provider.Throttled(failure):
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
	return provider.FaultOf(err) != "" || provider.FailedLocally(err) || errors.As(err, new(*record.Tampering))
}
