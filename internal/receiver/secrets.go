package receiver

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/safefile"
	"github.com/footfall-stats/footfall/internal/text"
)

const (
	secretBytes  = 16
	renewalsHead = "footfall-tracker 1"
)

// Secrets works out each repository's secret from the key, the repository's first name and
// the number of times that the secret was renewed. So no secret is stored, and all
// hosts that share the key and the file of renewals agree.
type Secrets struct {
	Dir  string // the data directory
	root atomic.Pointer[string]
}

// Of returns a repository's secret. The error matches fs.ErrNotExist if there is no key.
// A renewal by another process takes effect at once.
func (s *Secrets) Of(firstName string) (string, error) {
	root := s.root.Load()
	if root == nil {
		key, err := anonymize.ReadKey(s.Dir)
		if err != nil {
			return "", err
		}
		// A tag stays the same when sealing moves the key on.
		tag := key.Tag([]byte("\x00tracker"))
		root = &tag
		s.root.Store(root)
	}
	renewals, err := s.renewals()
	if err != nil {
		return "", err
	}
	mac := hmac.New(sha256.New, []byte(*root))
	fmt.Fprintf(mac, "%s %d", firstName, renewals[firstName])
	return hex.EncodeToString(mac.Sum(nil)[:secretBytes]), nil
}

// Renew replaces one repository's secret.
func (s *Secrets) Renew(firstName string) error {
	renewals, err := s.renewals()
	if err != nil {
		return err
	}
	renewals[firstName]++
	content := []byte(renewalsHead + "\n")
	for _, name := range slices.Sorted(maps.Keys(renewals)) {
		content = fmt.Appendf(content, "%s %d\n", name, renewals[name])
	}
	if err := safefile.Replace(s.path(), content); err != nil {
		return fmt.Errorf("cannot renew the tracker's secret: %w", err)
	}
	return nil
}

func (s *Secrets) path() string { return filepath.Join(s.Dir, config.TrackerFile) }

// renewals refuses a damaged file, since passing over a line would bring back a secret that has leaked.
func (s *Secrets) renewals() (map[string]int, error) {
	renewals := map[string]int{}
	content, err := os.ReadFile(s.path())
	if errors.Is(err, fs.ErrNotExist) {
		return renewals, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read which of the tracker's secrets were renewed: %w", err)
	}
	for i, line := range strings.Split(strings.TrimSpace(text.Decode(content)), "\n") {
		name, number, _ := strings.Cut(line, " ")
		times, err := strconv.Atoi(number)
		if err != nil || i == 0 && line != renewalsHead {
			return nil, fmt.Errorf("%s:%d: the file is damaged, or from a newer release. Put back a copy, or upgrade Footfall", s.path(), i+1)
		}
		if i > 0 {
			renewals[name] = times
		}
	}
	return renewals, nil
}
