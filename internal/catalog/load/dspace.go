package load

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/httpclient"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	lookupsAtOnce  = 4
	lookupsPerSave = 500
	// maxLookupFailures tells a broken server from a few broken items.
	maxLookupFailures = 8
	maxMisses         = 40 // in a row
	maxObjectBytes    = 32 << 20
)

var errNoREST = errors.New("the answer is not that of DSpace's REST API")

// lookUp asks DSpace's REST API about the UUIDs that are still unresolved. It
// passes over those in unknown, and adds those that the server does not show.
func (r *run) lookUp(ctx context.Context, t Target, unknown map[store.Document]bool) error {
	open, err := r.unresolved(ctx, t.Repository)
	if err != nil {
		return err
	}
	open = slices.DeleteFunc(open, func(d store.Document) bool {
		kind, id := splitKey(d.ID)
		return unknown[d] || kind != "item" && kind != "bitstream" || !isUUID(id)
	})
	api := restOf(t.Client)
	var failures []error
	for batch := range slices.Chunk(open, lookupsPerSave) {
		found := map[store.Document]catalog.Document{}
		for group := range slices.Chunk(batch, lookupsAtOnce) {
			if len(failures) >= maxLookupFailures {
				break
			}
			r.alive()
			for i, answer := range api.traceAll(ctx, group) {
				switch d := answer.document; {
				case isHidden(answer.err), answer.err == nil && d.ID == "":
					unknown[group[i]] = true
				case answer.err != nil:
					failures = append(failures, answer.err)
				default:
					d.Repository = t.Repository
					found[d.Ref()] = catalog.Merge(found[d.Ref()], d)
					r.read[d.Ref()] = true
				}
			}
		}
		if err := r.amend(ctx, restSource, found, catalog.Merge); err != nil {
			return err
		}
	}
	if i := slices.IndexFunc(failures, func(err error) bool { return !errors.Is(err, errNoREST) }); i >= 0 {
		return failures[i]
	}
	if failures != nil {
		r.warn("no REST API", fmt.Sprintf(
			`%s. Harvest from the host that has /server/api, or give DSpace's metadata export to "footfall catalog import"`, failures[0]))
	}
	return nil
}

// lookAhead asks DSpace 7 for the UUIDs of the items that no log has named yet, so
// that a log may come after its harvest. It is a convenience, and gives up early.
func (r *run) lookAhead(ctx context.Context, t Target) error {
	if r.describe(t.Repository).Platform != "dspace7" && !strings.Contains(t.Client.URL().Path, "/server/oai") {
		return nil
	}
	held, err := r.Catalog(ctx)
	if err != nil {
		return err
	}
	var open, older []store.Document // the older ones may have failed before, so they come last
	for _, d := range held.Documents() {
		switch {
		case d.Repository != t.Repository || d.Deleted || !strings.Contains(d.ID, "/"):
		case slices.ContainsFunc(d.Keys, func(key string) bool { return strings.HasPrefix(key, "item:") }):
		case r.read[d.Ref()]:
			open = append(open, d.Ref())
		default:
			older = append(older, d.Ref())
		}
	}
	if len(open)+len(older) > lookupsPerSave {
		fmt.Fprintf(r.Messages, "Asking DSpace for the UUIDs of %d items. This is done once, and may be interrupted.\n", len(open)+len(older))
	}
	api := restOf(t.Client)
	misses := 0
	for batch := range slices.Chunk(append(open, older...), lookupsPerSave) {
		found := map[store.Document]catalog.Document{}
		for group := range slices.Chunk(batch, lookupsAtOnce) {
			if misses >= maxMisses {
				break
			}
			r.alive()
			for i, answer := range api.traceAll(ctx, group) {
				switch d := answer.document; {
				case answer.err != nil && !isHidden(answer.err):
					misses = maxMisses
				case d.ID == "":
					misses++
				case misses < maxMisses:
					d.Repository = t.Repository
					found[group[i]], misses = d, 0
				}
			}
		}
		if err := r.amend(ctx, restSource, found, catalog.Merge); err != nil {
			return err
		}
	}
	return nil
}

// isHidden reports whether an object is gone, private or has no owner, as a logo has none.
func isHidden(err error) bool {
	status, ok := errors.AsType[*httpclient.StatusError](err)
	return ok && status.Code < http.StatusInternalServerError && !status.Temporary()
}

// rest is the REST API of DSpace 7 and later.
type rest struct {
	client *oaiclient.Client
	root   string
}

// restOf finds the API beside OAI-PMH: one web application serves both.
func restOf(client *oaiclient.Client) rest {
	application, _, found := strings.Cut(client.URL().Path, "/oai/")
	if !found || application == "" {
		application = "/server"
	}
	return rest{client, application + "/api/"}
}

// object is an item, bundle or bitstream.
type object struct {
	UUID      string `json:"uuid"`
	Name      string `json:"name"`
	Handle    string `json:"handle"`
	SizeBytes int64  `json:"sizeBytes"`
}

func (a rest) get(ctx context.Context, path string, query url.Values) (o object, err error) {
	err = a.client.GetResource(ctx, a.root+path, query, "application/hal+json, application/json", func(body io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(body, maxObjectBytes))
		if err == nil && json.Unmarshal(text, &o) != nil {
			return errNoREST
		}
		return err
	})
	return o, err
}

type traced struct {
	document catalog.Document // without an ID if there is no handle
	err      error
}

// traceAll looks up the documents of unresolved UUIDs or of handles, all at once.
func (a rest) traceAll(ctx context.Context, open []store.Document) []traced {
	answers := make([]traced, len(open))
	var group sync.WaitGroup
	for i, d := range open {
		group.Go(func() {
			trace := a.bitstream
			kind, id := splitKey(d.ID)
			if !strings.HasPrefix(d.ID, event.Unresolved) {
				trace, id = a.handle, d.ID
			} else if kind == "item" {
				trace = a.item
			}
			answers[i].document, answers[i].err = trace(ctx, id)
		})
	}
	group.Wait()
	return answers
}

func (a rest) item(ctx context.Context, uuid string) (catalog.Document, error) {
	item, err := a.get(ctx, "core/items/"+uuid, nil)
	item.UUID = uuid
	return item.document(), err
}

// handle follows the API's redirect to the item.
func (a rest) handle(ctx context.Context, handle string) (catalog.Document, error) {
	item, err := a.get(ctx, "pid/find", url.Values{"id": {handle}})
	if item.Handle != handle || !isUUID(item.UUID) {
		return catalog.Document{}, err
	}
	return item.document(), err
}

func (a rest) bitstream(ctx context.Context, uuid string) (d catalog.Document, err error) {
	bundle, err := a.get(ctx, "core/bitstreams/"+uuid+"/bundle", nil)
	if err != nil || !isUUID(bundle.UUID) {
		return d, err
	}
	item, err := a.get(ctx, "core/bundles/"+bundle.UUID+"/item", nil)
	if err != nil {
		return d, err
	}
	file, err := a.get(ctx, "core/bitstreams/"+uuid, nil)
	role, _ := parseRole(cmp.Or(bundle.Name, "other"))
	d = item.document()
	d.Files = []catalog.File{{Name: cleanText(file.Name), Size: max(file.SizeBytes, 0), Role: role, Keys: []string{catalogKey("bitstream", uuid)}}}
	return d, err
}

func (item object) document() catalog.Document {
	d := catalog.Document{ID: cleanText(item.Handle), Title: cleanText(item.Name)}
	if isUUID(item.UUID) {
		d.Keys = []string{catalogKey("item", item.UUID)}
	}
	return d
}
