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
