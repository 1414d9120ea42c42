package store

import "context"

// Catalog keeps what the sources say about documents. It does not look into the values.
type Catalog interface {
	// CatalogVersion is 0 for a new catalog, and grows with each PutCatalog.
	CatalogVersion(ctx context.Context) (int64, error)
	// CatalogDropped returns the version that the last DropCatalog made, or 0.
	// Whoever holds an older version must read the whole catalog again.
	CatalogDropped(ctx context.Context) (int64, error)
	// PutCatalog writes entries durably, each in place of the one with its document and source.
	PutCatalog(ctx context.Context, entries []CatalogEntry) error
	// Catalog reports every entry of the chosen documents, ordered by document and source.
	Catalog(ctx context.Context, q CatalogQuery, each func(CatalogEntry) error) error
	// CatalogVersions returns a number for each repository that has entries, and changed after a version.
	// The number differs after each PutCatalog for that repository.
	CatalogVersions(ctx context.Context, after int64) (map[string]int64, error)

	// PutShelves writes parts that were made from the catalog at a version. Each takes the place of the one
	// with its repository and name, unless that is of a later version. DropCatalog deletes a repository's parts.
	PutShelves(ctx context.Context, version int64, parts []ShelfPart) error
	// Shelves reports the parts with a name that some repositories have, in any order.
	Shelves(ctx context.Context, name string, repositories []string, each func(ShelfPart) error) error
}

// ShelfPart is derived from a repository's entries, and only spares reading them. A part
// that is about all repositories names none.
type ShelfPart struct {
	Repository, Name string
	Value            []byte
}

// CatalogEntry is what one source says about one document.
type CatalogEntry struct {
	Document Document
	Source   string
	Value    []byte
}

// CatalogQuery chooses the listed documents. If the list is nil, it chooses those of a
// repository, and if none is named, those that changed after a version.
type CatalogQuery struct {
	Repository string
	Documents  []Document
	After      int64
}
