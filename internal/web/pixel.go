package web

import (
	"net/http"

	"github.com/footfall-stats/footfall/internal/receiver"
)

// clearGIF is one transparent pixel.
const clearGIF = "GIF89a\x01\x00\x01\x00\x80\x00\x00\x00\x00\x00\xff\xff\xff" +
	"!\xf9\x04\x01\x00\x00\x00\x00" + ",\x00\x00\x00\x00\x01\x00\x01\x00\x00" + "\x02\x02D\x01\x00;"

// pixelHandler always gives the image: a reader's page is no place for an error.
// What became of the request shows in the monitor.
func pixelHandler(pixels *receiver.Recorder) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		pixels.Note(r, len(clearGIF))
		h := w.Header()
		h.Set("Content-Type", "image/gif")
		h.Set("Cache-Control", "no-store, max-age=0")
		h.Set("Cross-Origin-Resource-Policy", "cross-origin")
		_, _ = w.Write([]byte(clearGIF))
	}
}
