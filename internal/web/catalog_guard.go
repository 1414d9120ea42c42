package web

import (
	"log/slog"
	"net/http"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// guardCatalog lets nothing go out that was made after a failure to read the catalog, since
// it would show documents as unknown. It refuses such an answer, or breaks off one that has begun.
func guardCatalog(routes http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		guarded := &guardedWriter{ResponseWriter: w}
		routes.ServeHTTP(guarded, r.WithContext(guarded.watch.In(r.Context())))
		err := guarded.watch.Err()
		if err == nil || guarded.begun && !guarded.withheld {
			return
		}
		slog.Error("a request failed", "fault", err)
		if guarded.begun {
			panic(http.ErrAbortHandler)
		}
		clear(w.Header())
		tryLater(w)
	})
}

type guardedWriter struct {
	http.ResponseWriter
	watch           catalog.Watch
	begun, withheld bool
}

// admit is called before anything is sent.
func (w *guardedWriter) admit() error {
	err := w.watch.Err()
	if err == nil {
		w.begun = true
	} else {
		w.withheld = true
	}
	return err
}

func (w *guardedWriter) WriteHeader(status int) {
	if w.admit() == nil {
		w.ResponseWriter.WriteHeader(status)
	}
}

func (w *guardedWriter) Write(b []byte) (int, error) {
	if err := w.admit(); err != nil {
		return 0, err
	}
	return w.ResponseWriter.Write(b)
}

// Unwrap lets an http.ResponseController set deadlines.
func (w *guardedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
