package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

// The sources under which the store keeps what is said of a document. A record
// goes under its format, so that a harvest and a saved file replace each other.
const (
	recordSource = "oai:"
	// Withdrawal is a source of its own, since a deleted record has no format.
	withdrawnSource = "withdrawn"
	tableSource     = "csv"
	restSource      = "dspace-rest"
)

const batchSize = 1000

// Home is the store whose catalog is filled.
type Home struct {
	Store    store.Store
	Settings *config.InForce
	// Messages takes notes for the operator.
	Messages io.Writer
	Counter
}

// Counter keeps the counts that depend on the catalog.
type Counter interface {
	// Catalog returns the catalog as it is now.
	Catalog(context.Context) (*catalog.Catalog, error)
	// Settle brings the counts up to date.
	Settle(context.Context) error
}

// run is one command's work on the catalog.
type run struct {
	*Home
	repositories
	report Report
	before *catalog.Catalog
	// alive is called as the work goes on, to show that it has not stalled.
	alive func()
	// warnings holds the latest text on each subject, for the monitor.
	warnings map[string]string

	read    map[store.Document]bool
	written map[string]bool // the repositories
	// These hold what the run has found, and what the catalog said before of the recalled repositories.
	ids       map[store.Document]string // by repository and OAI identifier
	withdrawn map[store.Document]bool
	recalled  map[string]bool
	setNames  map[string]map[string]string // by repository and set

	// Not stored yet:
	records     map[string][]catalog.Document // by source
	withdrawals []catalog.Document
	waiting     int
}

func newRun(ctx context.Context, in *Home) (*run, error) {
	before, err := in.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	r := &run{
		Home: in, before: before, alive: func() {}, warnings: map[string]string{},
		read: map[store.Document]bool{}, ids: map[store.Document]string{}, withdrawn: map[store.Document]bool{},
		records: map[string][]catalog.Document{}, recalled: map[string]bool{}, written: map[string]bool{},
	}
	r.repositories, err = findRepositories(ctx, in, before)
	if err != nil {
		return nil, err
	}
	return r, r.loadSetNames(ctx)
}

// warn adds a warning to the report. The subject says what it is about, without any numbers.
func (r *run) warn(subject, text string) {
	r.warnings[subject] = text
	r.report.Warnings = append(r.report.Warnings, text)
}

// readRecord reads a record of the named repository or, with no name, of the one that
// it points to. It stores nothing.
func (r *run) readRecord(repository string, source oaiclient.Record) error {
	if source.Err != nil || source.Deleted && source.Identifier == "" { // a deletion that names no record is passed over
		return source.Err
	}
	header := oaiHeader{Identifier: source.Identifier, Sets: source.Sets}
	if repository == "" {
		d, err := parseRecord(header, source.Metadata, repositoryInfo{})
		if err != nil && !source.Deleted {
			return err
		}
		d.OAIIdentifier = cmp.Or(d.OAIIdentifier, source.Identifier)
		repository, err = r.byDocument(d, r.idOf)
		if err != nil {
			return err
		}
	}
	r.recall(repository)
	home := r.describe(repository)
	if source.Deleted {
		id := cmp.Or(r.idOf(repository, source.Identifier), DocumentID(source.Identifier, home.Platform))
		r.withdraw(catalog.Document{Repository: repository, ID: id, Deleted: true})
		return nil
	}
	d, err := parseRecord(header, source.Metadata, home)
	if err != nil {
		return err
	}
	r.nameSets(&d)
	format := recordSource + recordFormat(source.Metadata)
	r.records[format] = append(r.records[format], d)
	r.ids[store.Document{Repository: repository, ID: d.OAIIdentifier}] = d.ID
	r.withdraw(catalog.Document{Repository: repository, ID: d.ID})
	return nil
}

// withdraw notes that a document was read, and whether it is deleted.
func (r *run) withdraw(d catalog.Document) {
	r.recall(d.Repository)
	r.read[d.Ref()] = true
	r.waiting++
	if d.Deleted || r.withdrawn[d.Ref()] {
		r.withdrawals = append(r.withdrawals, d)
		r.withdrawn[d.Ref()] = d.Deleted
	}
}

func (r *run) flushIfFull(ctx context.Context) error {
	if r.waiting < batchSize {
		return nil
	}
	return r.flush(ctx)
}

func (r *run) flush(ctx context.Context) error {
	r.alive()
	for _, source := range slices.Sorted(maps.Keys(r.records)) {
		if err := r.put(ctx, source, r.records[source]); err != nil {
			return err
		}
	}
	if err := r.put(ctx, withdrawnSource, r.withdrawals); err != nil {
		return err
	}
	clear(r.records)
	r.withdrawals, r.waiting = nil, 0
	return nil
}

func (r *run) put(ctx context.Context, source string, documents []catalog.Document) error {
	if err := r.holdBefore(ctx, documents); err != nil {
		return err
	}
	for batch := range slices.Chunk(documents, batchSize) {
		if _, err := catalog.Put(ctx, r.Store, source, batch); err != nil {
			return fmt.Errorf("storing documents in the catalog: %w", err)
		}
	}
	return nil
}

// amend joins documents with what their source said before.
func (r *run) amend(ctx context.Context, source string, documents map[store.Document]catalog.Document, join func(old, next catalog.Document) catalog.Document) error {
	for refs := range slices.Chunk(slices.SortedFunc(maps.Keys(documents), store.Document.Compare), batchSize) {
		err := r.entries(ctx, store.CatalogQuery{Documents: refs}, func(from string, old catalog.Document) {
			if from == source {
				documents[old.Ref()] = join(old, documents[old.Ref()])
			}
		})
		if err != nil {
			return err
		}
		var batch []catalog.Document
		for _, ref := range refs {
			batch = append(batch, documents[ref])
		}
		if err := r.put(ctx, source, batch); err != nil {
			return err
		}
	}
	return nil
}

// entries reports what each source says, unmerged.
func (r *run) entries(ctx context.Context, q store.CatalogQuery, each func(source string, d catalog.Document)) error {
	return r.Store.Catalog(ctx, q, func(e store.CatalogEntry) error {
		d := catalog.Document{Repository: e.Document.Repository, ID: e.Document.ID}
		if err := json.Unmarshal(e.Value, &d); err != nil {
			return fmt.Errorf("the catalog's entry for %q is damaged: %w", d.ID, err)
		}
		each(e.Source, d)
		return nil
	})
}

// finish brings the counts up to date and completes the report.
func (r *run) finish(ctx context.Context) (*Report, error) {
	if err := r.Settle(ctx); err != nil {
		return nil, errors.Join(append(r.report.Errors, err)...)
	}
	after, err := r.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	r.report.Read = len(r.read)
	if err := r.compare(after); err != nil {
		return nil, err
	}
	r.warnOfConflicts(after)
	open, err := r.unresolved(ctx, "")
	r.report.Unresolved = open
	return &r.report, err
}
