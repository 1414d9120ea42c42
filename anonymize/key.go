package anonymize

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/safefile"
)

// The key file is three lines of text:
//
//	footfall-key 1
//	month 1995-01
//	secret <64 hex digits>
const (
	keyFileName = "key"
	keyVersion  = "1"
)

var (
	firstMonth = event.MonthOf(1995, time.January)
	// The fingerprint is made from this month's secret, so it stays the same
	// when the file moves on to a later month.
	lastMonth = event.MonthOf(2199, time.December)
)

// ErrSealed means that the key file has moved past a month, so that month's
// pseudonyms can no longer be made.
var ErrSealed = errors.New("the month is sealed")

// Key holds one month's secret. Each later month's is a one-way hash of the one
// before. A Key never changes and is safe for concurrent use.
type Key struct {
	month  event.Month
	secret [sha256.Size]byte
}

// NewKey draws a key that exists only in memory.
func NewKey() *Key {
	key := &Key{month: firstMonth}
	_, _ = rand.Read(key.secret[:]) // it never fails
	return key
}

// OpenKey reads the file "key" in a data directory, and makes it if there is none.
func OpenKey(dir string) (*Key, error) {
	key, err := ReadKey(dir)
	if !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	if err := safefile.Create(filepath.Join(dir, keyFileName), NewKey().encode()); err != nil {
		return nil, fmt.Errorf("cannot make the key file: %w", err)
	}
	return ReadKey(dir) // another process may have been first
}

// ReadKey reads the file "key" in a data directory. The error matches
// fs.ErrNotExist if there is none.
func ReadKey(dir string) (*Key, error) {
	path := filepath.Join(dir, keyFileName)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the key file: %w", err)
	}
	damaged := fmt.Errorf("%s: the key file is damaged. Put back a copy; a new key would not match the stored events", path)
	f := strings.Fields(strings.TrimPrefix(string(text), "\ufeff"))
	if len(f) < 2 || f[0] != "footfall-key" {
		return nil, damaged
	}
	if f[1] != keyVersion {
		return nil, fmt.Errorf("%s: the key file has version %.8q, and this release reads version %s. Upgrade Footfall", path, f[1], keyVersion)
	}
	if len(f) != 6 || f[2] != "month" || f[4] != "secret" {
		return nil, damaged
	}
	month, monthErr := event.ParseMonth(f[3])
	secret, secretErr := hex.DecodeString(f[5])
	if monthErr != nil || secretErr != nil || len(secret) != sha256.Size || month > lastMonth {
		return nil, damaged
	}
	return &Key{month: month, secret: [sha256.Size]byte(secret)}, nil
}

// From returns the key without the months before one.
func (k *Key) From(month event.Month) *Key {
	later, _ := k.at(max(month, k.month))
	return &later
}

// AdvanceKey moves the file "key" in a data directory on to a month, unless it is
// there already. The pseudonyms of earlier months can then no longer be made from it.
func AdvanceKey(dir string, month event.Month) error {
	key, err := ReadKey(dir)
	if err != nil || key.month >= month {
		return err
	}
	path, err := filepath.EvalSymlinks(filepath.Join(dir, keyFileName))
	if err == nil {
		err = safefile.Replace(path, key.From(month).encode())
	}
	if err != nil {
		return fmt.Errorf("cannot move the key file on: %w", err)
	}
	return nil
}

func (k *Key) encode() []byte {
	return fmt.Appendf(nil, "footfall-key %s\nmonth %s\nsecret %x\n", keyVersion, k.month, k.secret)
}

// Fingerprint names the key without revealing any month's secret.
func (k *Key) Fingerprint() string {
	last, _ := k.at(lastMonth)
	sum := sha256.Sum256(append([]byte("footfall fingerprint"), last.secret[:]...))
	return hex.EncodeToString(sum[:8])
}

// Tag returns a keyed digest of settings that may name addresses. An unkeyed one
// would give them away to anyone who tries them all.
func (k *Key) Tag(settings []byte) string {
	h, _ := k.hasher(lastMonth)
	sum := h.sum(forText, "settings", settings)
	return hex.EncodeToString(sum[:])
}

// at returns the key of a month.
func (k *Key) at(month event.Month) (Key, error) {
	if month < k.month {
		return Key{}, ErrSealed
	}
	const label = "footfall next month"
	later := *k
	input := append([]byte(label), later.secret[:]...)
	for ; later.month < month; later.month++ {
		later.secret = sha256.Sum256(input)
		copy(input[len(label):], later.secret[:])
	}
	return later, nil
}
