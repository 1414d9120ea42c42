package stats

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/store"
)

// maxDoubtful is the most documents that are looked up by name. Beyond it, all are read.
const maxDoubtful = 1000

// publicStore leaves out what anyone can make up by requesting it: the ids that the catalog
// lacks and that were never answered with a document. Merged sums name no id, and stay whole.
type publicStore struct {
	store.Store
	directory atomic.Pointer[Directory] // the latest
	// repositories holds the names of those that were found to have a document.
	repositories sync.Map
}

// countsUnanswered reports whether a standard can give figures to an id that was never
// answered with a document, as by a redirect or the pixel.
func countsUnanswered(s *counter.Standard) bool {
	d := s.Definition()
	return d.Pixel || slices.ContainsFunc(d.Statuses, func(status int) bool { return status != 200 && status != 206 && status != 304 })
}

// Sums implements store.Store.
func (p *publicStore) Sums(ctx context.Context, q store.Query, each func(store.Sum) error) error {
	if q.Merge || !countsUnanswered(q.Standard) {
		return p.Store.Sums(ctx, q, each)
	}
	isPublic, err := p.publicAmong(ctx, q)
	if err != nil {
		return err
	}
	return p.Store.Sums(ctx, q, func(sum store.Sum) error {
		if !isPublic(sum.Document) {
			return nil
		}
		return each(sum)
	})
}

// Cells implements store.Store.
func (p *publicStore) Cells(ctx context.Context, q store.Query, each func(store.Cell) error) error {
	isPublic, err := p.publicAmong(ctx, q)
	if err != nil {
		return err
	}
	var current store.Document
	var shown bool
	return p.Store.Cells(ctx, q, func(c store.Cell) error {
		if c.Document != current {
			current = c.Document
			shown = isPublic(current)
		}
		if !shown {
			return nil
		}
		return each(c)
	})
}

// publicAmong returns the test for a query's documents. It looks at all time, whatever the query's days.
func (p *publicStore) publicAmong(ctx context.Context, q store.Query) (func(store.Document) bool, error) {
	directory := p.directory.Load()
	answered := map[store.Document]bool{}
	isPublic := func(d store.Document) bool { return answered[d] || directory.Vouches(d) }
	note := func(d store.Document) {
		if !isPublic(d) {
			answered[d] = true
		}
	}
	scope := store.Query{Standard: counter.Default(), Repository: q.Repository, Documents: slices.Clone(q.Documents)}
	isSettled := func() bool {
		scope.Documents = slices.DeleteFunc(scope.Documents, isPublic)
		return q.Documents != nil && len(scope.Documents) == 0
	}
	if isSettled() {
		return isPublic, nil
	}
	// Totals are quick to read, and the default standard's show every whole answer, also to a robot.
	err := p.Store.Sums(ctx, scope, func(sum store.Sum) error {
		note(sum.Document)
		return nil
	})
	if err != nil || isSettled() {
		return isPublic, err
	}
	// A file that was only ever sent in parts has figures by LogEc. So has a redirect, and only the cells tell the two apart.
	scope.Standard, err = counter.ByName("logec")
	if err != nil {
		return nil, err
	}
	var doubtful []store.Document
	err = p.Store.Sums(ctx, scope, func(sum store.Sum) error {
		if len(doubtful) <= maxDoubtful && !isPublic(sum.Document) {
			doubtful = append(doubtful, sum.Document)
		}
		return nil
	})
	if err != nil || doubtful == nil {
		return isPublic, err
	}
	if len(doubtful) <= maxDoubtful {
		scope.Documents = doubtful
	}
	err = p.Store.Cells(ctx, scope, func(c store.Cell) error {
		if counting.Answered(c.Verdict) {
			note(c.Document)
		}
		return nil
	})
	return isPublic, err
}

var errFound = errors.New("a document was found")

// Repositories implements store.Store. On a site with several journals a URL gives the
// repository its name, so only those with a public document are listed.
func (p *publicStore) Repositories(ctx context.Context) ([]string, error) {
	all, err := p.Store.Repositories(ctx)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, name := range all {
		_, found := p.repositories.Load(name)
		if !found && p.directory.Load().Stock(name) == 0 {
			found, err = p.hasDocument(ctx, name)
			if err != nil {
				return nil, fmt.Errorf("looking for a repository's documents: %w", err)
			}
			if !found {
				continue
			}
			p.repositories.Store(name, true)
		}
		names = append(names, name)
	}
	return names, nil
}

func (p *publicStore) hasDocument(ctx context.Context, repository string) (bool, error) {
	q := store.Query{Standard: counter.Default(), Repository: repository}
	err := p.Store.Sums(ctx, q, func(store.Sum) error { return errFound })
	if err == nil {
		err = p.Cells(ctx, q, func(store.Cell) error { return errFound })
	}
	if errors.Is(err, errFound) {
		return true, nil
	}
	return false, err
}

// bundle is what the platforms' profiles call a download of all of a document's files.
const bundle = "all files"

// Files ranks the files of the one document that a detail is about. Some platforms send the
// file whatever name ends its URL, so where the catalog has the names, no others are shown.
func (s *State) Files(d *Detail, document store.Document) []Part {
	files := sums[string]{}
	for _, file := range d.files {
		name := file.Name
		listed, hasFiles := s.Directory.ListedFile(document.Repository, document.ID, name)
		// OJS and OMP know a file by its number.
		isNoText := name == bundle || strings.Trim(name, "0123456789") == ""
		switch {
		case listed != "":
			files.add(listed, file.Figures)
		case d.answeredFiles[name] && (isNoText || !hasFiles):
			files.add(name, file.Figures)
		default:
			files.add(Other, file.Figures)
		}
	}
	return ranked(files)
}
