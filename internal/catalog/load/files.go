package load

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"regexp"
	"strings"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/logfile"
	"github.com/footfall-stats/footfall/internal/monitor"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
	"github.com/footfall-stats/footfall/internal/text"
	"github.com/footfall-stats/footfall/internal/xmltree"
)

const sniffSize = 64 << 10

var errNoRecords = errors.New("it holds no records; save the answer to ListRecords or GetRecord")

// Import reads saved responses, records and tables, and brings the counts up to
// date. With no repository named, each document goes to the one that it points to.
// The run shows in the instance's status.
func Import(ctx context.Context, in *Home, repository string, paths []string, stdin io.Reader) (report *Report, err error) {
	const remedy = `The catalog may be half imported: correct that, and run "footfall catalog import" again`
	// The caller gets the files' errors in the report.
	_ = monitor.Run(ctx, in.Store, part+" import", remedy, func() error {
		var r *run
		r, err = readFiles(ctx, in, repository, paths, stdin)
		if err != nil {
			return err
		}
		report, err = r.finish(ctx)
		return cmp.Or(err, errors.Join(r.report.Errors...))
	})
	return report, err
}

func readFiles(ctx context.Context, in *Home, repository string, paths []string, stdin io.Reader) (*run, error) {
	r, err := newRun(ctx, in)
	if err != nil {
		return nil, err
	}
	r.warnIfUnknown(repository)
	im := &importer{run: r, repository: repository, rows: map[store.Document]catalog.Document{}}
	var empty []error
	files := logfile.List(paths)
	for _, file := range files {
		switch err := im.file(ctx, file, stdin); {
		case im.failed != nil || ctx.Err() != nil:
			return nil, cmp.Or(ctx.Err(), im.failed)
		case errors.Is(err, errNoRecords):
			empty = append(empty, err)
		case err != nil:
			r.report.Errors = append(r.report.Errors, err)
		}
	}
	// A saved harvest has its Identify among the pages, which is no fault.
	if len(empty) == len(files) {
		r.report.Errors, empty = empty, nil
	}
	for _, err := range empty {
		r.report.Warnings = append(r.report.Warnings, err.Error())
	}
	if err := r.flush(ctx); err != nil {
		return nil, err
	}
	return r, r.amend(ctx, tableSource, im.rows, overlay)
}

// overlay lets a table correct an earlier one, and keeps what it is silent on.
func overlay(old, next catalog.Document) catalog.Document {
	if next.Identifiers != nil {
		old.Identifiers = nil
	}
	if next.Authors != nil {
		old.Authors = nil
	}
	if next.Collections != nil {
		old.Collections = nil
	}
	if next.Files != nil {
		old.Files = nil
	}
	if next.Keys != nil {
		old.Keys = nil
	}
	return catalog.Merge(old, next)
}

type importer struct {
	*run
	repository string
	rows       map[store.Document]catalog.Document // the tables of one call add up
	failed     error                               // the store's, which ends the run
}

// file reads one file of records or one table. Its error names the file.
func (im *importer) file(ctx context.Context, file logfile.File, in io.Reader) error {
	if file.Path != logfile.Stdin {
		opened, err := file.Open()
		if err != nil {
			return fmt.Errorf("%s: %w", file.Name(), err)
		}
		defer opened.Close()
		in = opened
	}
	content, isXML, err := sniff(in)
	switch {
	case err != nil:
	case isXML:
		err = im.xml(ctx, content)
	default:
		return im.table(content, file.Name())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", file.Name(), err)
	}
	return nil
}

// zipMagic starts a workbook, for which the reader of tables has better advice than the unpacker.
const zipMagic = "PK\x03\x04"

// xmlStart allows for HTTP headers or a note above a response.
var xmlStart = regexp.MustCompile(`\A\s*<|(?m)^\s*<(?:\?xml|OAI-PMH)`)

// sniff unpacks an input and tells XML from a table.
func sniff(in io.Reader) (content io.Reader, isXML bool, err error) {
	raw := bufio.NewReader(in)
	mark, _ := raw.Peek(4) // an error comes again after these bytes
	content = raw
	// A wide encoding is left to the readers, since XML would decode it a second time by its declaration.
	if text.WideEncoding(mark) == nil && string(mark) != zipMagic {
		content, _, err = logfile.Text(raw)
		if err != nil {
			return nil, false, errors.New(strings.Replace(err.Error(), "footfall import", "footfall catalog import", 1))
		}
	}
	buffered := bufio.NewReaderSize(reworded{content}, sniffSize)
	head, err := buffered.Peek(sniffSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, false, err
	}
	start := strings.ReplaceAll(text.Decode(head), "\x00", "")
	switch {
	case xmlStart.MatchString(start):
		return buffered, true, nil
	case len(head) == sniffSize && !bytes.ContainsAny(head, "\r\n"):
		return nil, false, fmt.Errorf("this is neither XML nor CSV: its first line is longer than %d KiB", sniffSize>>10)
	case strings.TrimSpace(start) == "" && len(head) < sniffSize:
		return nil, false, errors.New("the file is empty; save or export it again")
	}
	return buffered, false, nil
}

// reworded replaces the unpacker's message on a cut-off file, which speaks of log lines.
type reworded struct{ in io.Reader }

func (r reworded) Read(p []byte) (int, error) {
	n, err := r.in.Read(p)
	if errors.Is(err, logfile.ErrCutOff) {
		err = errors.New("the compressed data is cut off; import a complete copy")
	}
	return n, err
}

func (im *importer) table(content io.Reader, name string) error {
	var documents []catalog.Document
	warn := func(text string) { im.warn("numbers in "+name, text) }
	err := readTable(content, name, warn, func(d catalog.Document) (err error) {
		switch {
		case d.Repository == "" && im.repository == "":
			d.Repository, err = im.byDocument(d, im.idOf)
		case d.Repository == "":
			d.Repository = im.repository
		case im.repository != "" && d.Repository != im.repository:
			err = fmt.Errorf("its repository is %.80q, but --repository says %q. Leave out one of them", d.Repository, im.repository)
		default:
			err = config.CheckRepositoryName(d.Repository)
		}
		if err != nil {
			return fmt.Errorf("%s, document %.80q: %w", name, d.ID, err)
		}
		documents = append(documents, d)
		return nil
	})
	if err != nil {
		return err
	}
	checked := im.repository
	for _, d := range documents {
		if d.Repository != checked {
			checked = d.Repository
			im.warnIfUnknown(checked)
		}
		im.nameSets(&d)
		im.rows[d.Ref()] = catalog.Merge(im.rows[d.Ref()], d)
		im.read[d.Ref()] = true
	}
	return nil
}

func (im *importer) xml(ctx context.Context, content io.Reader) error {
	var skips skipped
	var verb string
	repository := cmp.Or(im.repository, im.only())
	err := oaiclient.ReadSaved(content, func(source oaiclient.Record) error {
		for _, one := range separate(source) {
			skips.add(one.Identifier, im.readRecord(repository, one))
		}
		im.failed = im.flushIfFull(ctx)
		return cmp.Or(im.failed, ctx.Err())
	}, func(response oaiclient.Response) error {
		verb = response.Verb
		if len(response.Sets) == 0 {
			return nil
		}
		owner := repository
		if u, err := url.Parse(response.BaseURL); err == nil && owner == "" {
			owner = im.byURL(u)
		}
		if owner == "" {
			return im.unclear()
		}
		im.failed = im.storeSetNames(ctx, owner, response.Sets)
		return im.failed
	})
	switch {
	case errors.Is(err, xmltree.ErrTruncated):
		return fmt.Errorf("%w. The records before that were read; import a complete copy to add the rest", err)
	case errors.Is(err, oaiclient.ErrHTML):
		return fmt.Errorf("%w; save the response's source, as curl does", err)
	case err == nil && skips.records == 0 && verb != "" && verb != "ListSets" && verb != "ListRecords":
		return errNoRecords
	}
	return cmp.Or(err, skips.err())
}

// separate makes a record of each description in a bare collection of MODS.
func separate(source oaiclient.Record) []oaiclient.Record {
	all := source.Metadata.All("modsCollection", "mods")
	if source.Identifier != "" || len(all) < 2 {
		return []oaiclient.Record{source}
	}
	records := make([]oaiclient.Record, len(all))
	for i := range all {
		records[i].Metadata = &xmltree.Element{Name: "metadata", Children: all[i : i+1]}
	}
	return records
}
