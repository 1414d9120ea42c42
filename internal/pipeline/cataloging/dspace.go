package cataloging

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"

	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/catalog/record/entry"
	"github.com/footfall-stats/footfall/internal/oaiclient"
	"github.com/footfall-stats/footfall/internal/store"
)

const (
	lookupsAtOnce  = 4
	lookupsPerSave = 500
	// maxLookupFailures tells a broken server from a few broken items.
	maxLookupFailures = 8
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
		return unknown[d] || kind != "item" && kind != "bitstream" || !entry.IsUUID(id)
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
					found[d.Ref()], r.read[d.Ref()] = catalog.Merge(found[d.Ref()], d), true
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
		r.report.Warnings = append(r.report.Warnings, fmt.Sprintf(
			`%s. Harvest from the host that has /server/api, or give DSpace's metadata export to "footfall catalog import"`, failures[0]))
	}
	return nil
}

// isHidden reports whether an object is gone, private or has no owner, as a logo has none.
func isHidden(err error) bool {
	status, ok := errors.AsType[*oaiclient.StatusError](err)
	return ok && status.Code < http.StatusInternalServerError &&
		status.Code != http.StatusTooManyRequests && status.Code != http.StatusRequestTimeout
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
	return rest{client, application + "/api/core/"}
}

// object is an item, bundle or bitstream.
type object struct {
	UUID      string `json:"uuid"`
	Name      string `json:"name"`
	Handle    string `json:"handle"`
	SizeBytes int64  `json:"sizeBytes"`
}

func (a rest) get(ctx context.Context, path string) (o object, err error) {
	err = a.client.Get(ctx, a.root+path, "application/hal+json, application/json", func(body io.Reader) error {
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

func (a rest) traceAll(ctx context.Context, open []store.Document) []traced {
	answers := make([]traced, len(open))
	var group sync.WaitGroup
	for i, d := range open {
		group.Go(func() {
			trace := a.bitstream
			kind, id := splitKey(d.ID)
			if kind == "item" {
				trace = a.item
			}
			answers[i].document, answers[i].err = trace(ctx, id)
		})
	}
	group.Wait()
	return answers
}

func (a rest) item(ctx context.Context, uuid string) (catalog.Document, error) {
	item, err := a.get(ctx, "items/"+uuid)
	item.UUID = uuid
	return item.document(), err
}

func (a rest) bitstream(ctx context.Context, uuid string) (d catalog.Document, err error) {
	bundle, err := a.get(ctx, "bitstreams/"+uuid+"/bundle")
	if err != nil || !entry.IsUUID(bundle.UUID) {
		return d, err
	}
	item, err := a.get(ctx, "bundles/"+bundle.UUID+"/item")
	if err != nil {
		return d, err
	}
	file, err := a.get(ctx, "bitstreams/"+uuid)
	role, _ := entry.Role(cmp.Or(bundle.Name, "other"))
	d = item.document()
	d.Files = []catalog.File{{Name: entry.Text(file.Name), Size: max(file.SizeBytes, 0), Role: role, Keys: []string{entry.Key("bitstream", uuid)}}}
	return d, err
}

func (item object) document() catalog.Document {
	d := catalog.Document{ID: entry.Text(item.Handle), Title: entry.Text(item.Name)}
	if entry.IsUUID(item.UUID) {
		d.Keys = []string{entry.Key("item", item.UUID)}
	}
	return d
}
