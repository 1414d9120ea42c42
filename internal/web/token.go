package web

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/footfall-stats/footfall/internal/safefile"
	"github.com/footfall-stats/footfall/internal/text"
)

// accessToken guards a route. The zero value admits no one.
type accessToken struct {
	name   string
	digest []byte
}

// openToken reads a token file, and makes it if there is none.
func openToken(path string) (accessToken, error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = safefile.Create(path, []byte(rand.Text()+"\n"))
		if err == nil {
			content, err = os.ReadFile(path)
		}
	}
	if err != nil {
		return accessToken{}, fmt.Errorf("cannot open a token file: %w", err)
	}
	token := strings.TrimSpace(text.Secret(content))
	if token == "" {
		return accessToken{}, fmt.Errorf("%s: the token file is empty. Delete it to get a new token", path)
	}
	digest := sha256.Sum256([]byte(token))
	return accessToken{name: filepath.Base(path), digest: digest[:]}, nil
}

// admits takes a Bearer token, or the password of Basic authentication.
func (t accessToken) admits(r *http.Request) bool {
	_, given, ok := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !ok && strings.EqualFold(scheme, "Bearer") {
		given = strings.TrimSpace(rest)
	}
	digest := sha256.Sum256([]byte(given))
	return subtle.ConstantTimeCompare(digest[:], t.digest) == 1
}

func (t accessToken) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if !t.admits(r) {
			w.Header().Set("WWW-Authenticate", fmt.Sprintf("Basic realm=%q", "Footfall "+t.name))
			http.Error(w, "This needs the token in the file "+t.name+", as a Bearer token or as the password, with any user name.", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}
