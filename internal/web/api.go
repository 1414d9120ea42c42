package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/footfall-stats/footfall/export"
	"github.com/footfall-stats/footfall/internal/question"
)

// maxPage is the most rows in one answer of the API.
const maxPage = 10_000

var errPageFull = errors.New("the page is full")

func (s *Site) counts(w http.ResponseWriter, r *http.Request) {
	parameters := r.URL.Query()
	q, err := question.Parse(parameters.Get)
	if err != nil {
		refuse(w, err)
		return
	}
	offset, limit, err := parsePage(parameters.Get)
	if err != nil {
		refuse(w, err)
		return
	}
	rows, skip := []export.Count{}, offset
	err = question.Counts(r.Context(), s.Store, q, func(c export.Count) error {
		switch {
		case skip > 0:
			skip--
		case len(rows) == limit:
			return errPageFull
		default:
			rows = append(rows, c)
		}
		return nil
	})
	if errors.Is(err, errPageFull) {
		parameters.Set("offset", strconv.Itoa(offset+limit))
		w.Header().Set("Link", `<?`+parameters.Encode()+`>; rel="next"`)
	} else if err != nil {
		s.unavailable(w, r, err)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(rows)
}

func parsePage(get func(string) string) (offset, limit int, err error) {
	limit = maxPage
	if text := get("limit"); text != "" {
		if limit, err = strconv.Atoi(text); err != nil || limit < 1 || limit > maxPage {
			return 0, 0, &question.Error{Parameter: "limit", Err: fmt.Errorf("%q is not from 1 to %d, the most rows in an API page", text, maxPage)}
		}
	}
	if text := get("offset"); text != "" {
		if offset, err = strconv.Atoi(text); err != nil || offset < 0 {
			return 0, 0, &question.Error{Parameter: "offset", Err: fmt.Errorf("%q is not a number of rows", text)}
		}
	}
	return offset, limit, nil
}

func refuse(w http.ResponseWriter, err error) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(http.StatusBadRequest)
	_ = json.NewEncoder(w).Encode(map[string]string{"error": err.Error()})
}
