package store

import (
	"context"

	"github.com/footfall-stats/footfall/event"
)

// Forgetting removes what Withdraw leaves or cannot reach. The caller holds the counting
// lock, may repeat each method after a crash, and calls Scrub afterwards.
type Forgetting interface {
	// Purge deletes all that an open month still holds of its withdrawn events.
	// The month must have been counted since they were withdrawn.
	Purge(ctx context.Context, month event.Month) error
	// DropSums deletes a repository's sums of a sealed month, and its records change.
	DropSums(ctx context.Context, month event.Month, repository string) error
	// DropCatalog deletes a repository's catalog entries, and raises the catalog's version.
	DropCatalog(ctx context.Context, repository string) error
}

// ForgottenNotes is followed by a repository's name, and marks one from which something was forgotten.
// Feed.Repositories leaves it out while it has neither events nor sums. Its records stay,
// so that harvesters learn of their end.
const ForgottenNotes = "forget/repository/"

// ForgottenMonthNotes is followed by "YYYY-MM/REPOSITORY", and marks a sealed month that was forgotten.
const ForgottenMonthNotes = "forget/sealed/"
