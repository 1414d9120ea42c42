package geoip

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/footfall-stats/footfall/event"
)

// checkEvery is how often a Locator that is in use looks for new files.
const checkEvery = time.Second

// Locator looks addresses up in the databases of a data directory, and takes up
// those that are installed later. It is safe for concurrent use.
type Locator struct {
	dir     string
	wanted  []Kind
	current atomic.Pointer[edition]
	// due is set by a timer, which spares each event a look at the clock.
	// Whoever clears it may use files until it sets the timer again.
	due   atomic.Bool
	files map[Kind]fs.FileInfo
}

// An edition is the databases of one moment. It is never changed.
type edition struct {
	number    int
	databases map[Kind]*database
	kinds     string
}

// Open reads the installed databases of some kinds. That one is missing is no error.
func Open(dir string, wanted ...Kind) (*Locator, error) {
	l := &Locator{dir: dir, wanted: wanted, files: map[Kind]fs.FileInfo{}}
	l.current.Store(&edition{databases: map[Kind]*database{}})
	return l, l.refresh()
}

// Locate returns what the databases know of an address.
func (l *Locator) Locate(address netip.Addr) (country string, kind event.NetworkKind, operator string) {
	databases := l.current.Load().databases
	network := databases[Networks].find(address)
	return databases[Countries].find(address).country, network.network, network.operator
}

// Edition takes up new files. It returns a number that changes with them, and the kinds that are in use.
func (l *Locator) Edition() (number int, kinds string) {
	if l.due.Load() && l.due.CompareAndSwap(true, false) {
		if err := l.refresh(); err != nil {
			slog.Error("the earlier database stays in use", "error", err)
		}
	}
	e := l.current.Load()
	return e.number, e.kinds
}

// refresh reads the files that have changed. It fails only once for each damaged file.
func (l *Locator) refresh() (faults error) {
	defer l.checkLater()
	old := l.current.Load()
	next := &edition{number: old.number + 1, databases: maps.Clone(old.databases)}
	for _, kind := range l.wanted {
		err := l.reread(kind, next)
		if err != nil {
			faults = errors.Join(faults, unusable(filepath.Join(l.dir, kind.File()), err))
		}
		if next.databases[kind] != nil {
			next.kinds += " " + string(kind)
		}
	}
	if !maps.Equal(old.databases, next.databases) {
		l.current.Store(next)
	}
	return faults
}

func (l *Locator) reread(kind Kind, next *edition) error {
	path := filepath.Join(l.dir, kind.File())
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		delete(l.files, kind)
		delete(next.databases, kind)
		return nil
	}
	if err != nil {
		return err
	}
	last := l.files[kind]
	if last != nil && os.SameFile(last, info) && last.ModTime().Equal(info.ModTime()) && last.Size() == info.Size() {
		return nil
	}
	l.files[kind] = info
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	opened, err := openDatabase(content)
	if err == nil {
		next.databases[kind] = opened
	}
	return err
}

func unusable(path string, cause error) error {
	return fmt.Errorf(`%s cannot be used: %w. Run "footfall geoip update", or delete the file`, path, cause)
}

func (l *Locator) checkLater() {
	time.AfterFunc(checkEvery, func() { l.due.Store(true) })
}
