package web

import (
	"errors"
	"fmt"
	"net/http"
	"regexp"

	"github.com/footfall-stats/footfall/internal/receiver"
)

// trackerPath also fits below the public URL's path.
var trackerPath = regexp.MustCompile(`/tracker/[^/]+/[^/]+/?$`)

// routeTracker takes the address with a slash at its end too, since IRUS's had one.
// A pattern for GET also takes HEAD, which EPrints sends.
func routeTracker(mux *http.ServeMux, tracker *receiver.Tracker) {
	receive := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		err := tracker.Receive(r.Context(), r.PathValue("repository"), r.PathValue("secret"), r.URL.RawQuery)
		switch {
		case errors.Is(err, receiver.ErrSecret):
			http.Error(w, `No tracker has this address. "footfall tracker" prints the right one.`, http.StatusNotFound)
		case err != nil:
			w.Header().Set("Retry-After", "60")
			http.Error(w, "The event cannot be saved just now. Send it again later.", http.StatusServiceUnavailable)
		default:
			w.Header().Set("Content-Type", "text/plain; charset=utf-8")
			fmt.Fprintln(w, "ok")
		}
	}
	mux.HandleFunc("GET /tracker/{repository}/{secret}", receive)
	mux.HandleFunc("GET /tracker/{repository}/{secret}/{$}", receive)
}

// WithTracker adds the tracker to the routes of a process that serves no site.
func WithTracker(routes http.Handler, tracker *receiver.Tracker, publicURL string) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", routes)
	routeTracker(mux, tracker)
	return underPrefix(func() string { return publicURL }, mux)
}
