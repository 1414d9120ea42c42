package load

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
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

const maxObjectBytes = 32 << 20

var (
	errNoREST = errors.New("the answer is not that of DSpace's REST API")
	// errNoContent is how the API says that an object exists but the one asked of it does not.
	errNoContent = errors.New("the answer is empty")
)

// containers are the types of object that have a handle but are no items.
var containers = []string{"site", "community", "collection"}

// isHidden reports whether an object is gone, private or not there.
func isHidden(err error) bool {
	status, ok := errors.AsType[*httpclient.StatusError](err)
	return errors.Is(err, errNoContent) || ok && status.Code < http.StatusInternalServerError && !status.Temporary()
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

// object is an item, bundle, bitstream, collection or community.
type object struct {
	UUID       string `json:"uuid"`
	Name       string `json:"name"`
	Handle     string `json:"handle"`
	Type       string `json:"type"`
	EntityType string `json:"entityType"`
	SizeBytes  int64  `json:"sizeBytes"`
}

func (a rest) get(ctx context.Context, path string, query url.Values) (o object, err error) {
	err = a.client.GetResource(ctx, a.root+path, query, "application/hal+json, application/json", func(body io.Reader) error {
		text, err := io.ReadAll(io.LimitReader(body, maxObjectBytes))
		switch {
		case err != nil:
			return err
		case len(bytes.TrimSpace(text)) == 0:
			return errNoContent
		case json.Unmarshal(text, &o) != nil:
			return errNoREST
		}
		return nil
	})
	if status, ok := errors.AsType[*httpclient.StatusError](err); ok && status.Code == http.StatusNoContent {
		return o, errNoContent
	}
	return o, err
}

type traced struct {
	document catalog.Document // without an ID if there is no handle
	err      error
}

// traceAll looks up the documents of unresolved keys or of handles, all at once.
func (a rest) traceAll(ctx context.Context, open []store.Document) []traced {
	answers := make([]traced, len(open))
	var group sync.WaitGroup
	for i, d := range open {
		group.Go(func() { answers[i].document, answers[i].err = a.trace(ctx, d.ID) })
	}
	group.Wait()
	return answers
}

func (a rest) trace(ctx context.Context, document string) (catalog.Document, error) {
	if !strings.HasPrefix(document, event.Unresolved) {
		return a.handle(ctx, document)
	}
	switch kind, id := splitKey(document); kind {
	case "item":
		return a.item(ctx, id)
	case "handle":
		return a.handle(ctx, id)
	case "urlpath":
		return a.namedPage(ctx, id)
	default:
		return a.bitstream(ctx, id)
	}
}

func (a rest) item(ctx context.Context, uuid string) (catalog.Document, error) {
	item, err := a.get(ctx, "core/items/"+uuid, nil)
	item.UUID = uuid
	return item.document(), err
}

// handle follows the API's redirect to the item, collection or community.
func (a rest) handle(ctx context.Context, handle string) (catalog.Document, error) {
	item, err := a.get(ctx, "pid/find", url.Values{"id": {handle}})
	if item.Handle != handle || !catalog.IsUUID(item.UUID) {
		return catalog.Document{}, err
	}
	return item.document(), err
}

// namedPage finds the item whose page has or had a name, in DSpace 10 and DSpace-CRIS.
func (a rest) namedPage(ctx context.Context, name string) (catalog.Document, error) {
	item, err := a.get(ctx, "core/items/search/findByCustomURL", url.Values{"q": {name}})
	d := item.document()
	d.Keys = append(d.Keys, catalogKey("urlpath", name))
	return d, err
}

func (a rest) bitstream(ctx context.Context, uuid string) (d catalog.Document, err error) {
	key := catalogKey("bitstream", uuid)
	bundle, err := a.get(ctx, "core/bitstreams/"+uuid+"/bundle", nil)
	if errors.Is(err, errNoContent) { // a file in no bundle is a logo
		return catalog.Document{ID: key, Keys: []string{key}, NotDocument: true}, nil
	}
	if err != nil || !catalog.IsUUID(bundle.UUID) {
		return d, err
	}
	item, err := a.get(ctx, "core/bundles/"+bundle.UUID+"/item", nil)
	if err != nil {
		return d, err
	}
	file, err := a.get(ctx, "core/bitstreams/"+uuid, nil)
	role, _ := parseRole(cmp.Or(bundle.Name, "other"))
	d = item.document()
	d.Files = []catalog.File{{Name: cleanText(file.Name), Size: max(file.SizeBytes, 0), Role: role, Keys: []string{key}}}
	return d, err
}

func (o object) document() catalog.Document {
	d := catalog.Document{ID: cleanText(o.Handle), Title: cleanText(o.Name)}
	if catalog.IsUUID(o.UUID) {
		d.Keys = []string{catalogKey("item", o.UUID)}
	}
	if slices.Contains(containers, o.Type) || slices.Contains(otherEntities, strings.ToLower(o.EntityType)) {
		d.NotDocument = true
		d.Title = "" // it may be a person's name, and nothing shows it
		d.ID = cmp.Or(d.ID, cmp.Or(d.Keys...))
	}
	return d
}
