package api

import (
	"errors"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/stats"
)

func TestDescriptionHasExactlyTheRoutes(t *testing.T) {
	d, err := openapi3.NewLoader().LoadFromData(description)
	if err == nil {
		err = d.Validate(t.Context())
	}
	if err != nil {
		t.Fatal(err)
	}
	var served []string
	for _, path := range published() {
		served = append(served, root+path)
	}
	slices.Sort(served)
	if described := slices.Sorted(maps.Keys(d.Paths.Map())); !slices.Equal(described, served) {
		t.Errorf("described: %q\nserved:    %q", described, served)
	}
	if !slices.EqualFunc(d.Components.Parameters["standard"].Value.Schema.Value.Enum, counter.Standards(), func(name any, s *counter.Standard) bool { return name == s.Name() }) {
		t.Error("the description lists other standards than there are")
	}
}

func TestTheRootsRedirectKeepsAPrefix(t *testing.T) {
	mux, w := http.NewServeMux(), httptest.NewRecorder()
	Route(mux, nil, Provider{})
	http.StripPrefix("/usage", mux).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/usage/api/v1", nil))
	if to := w.Header().Get("Location"); w.Code != 308 || to != "v1/" {
		t.Errorf("got %d to %q", w.Code, to)
	}
}

func TestTroubleIs503AndKeepsItsCause(t *testing.T) {
	for want, err := range map[string]error{"too many": stats.ErrBusy, "cannot be read": errors.New("dial db.internal")} {
		w := httptest.NewRecorder()
		refuse(w, httptest.NewRequest(http.MethodGet, root+"top", nil), err)
		if body := w.Body.String(); w.Code != 503 || w.Header().Get("Retry-After") == "" || !strings.Contains(body, want) || strings.Contains(body, "db.internal") {
			t.Errorf("%v: got %d %s", err, w.Code, body)
		}
	}
}
