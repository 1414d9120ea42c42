package tail

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// A pattern is a file, a directory or a glob that the operator named.
type pattern struct {
	text, id string
	isGlob   bool
	known    bool // it has been scanned before, in this run or an earlier one
	history
}

// An entry is a file that a pattern leads to.
type entry struct {
	path    string
	info    fs.FileInfo
	pattern *pattern
	named   bool // else it is a rotated sibling of a named one
	found   bool // a directory or a glob leads to it
}

const date = `[-._]\d{4}-?\d\d-?\d\d(?:[-_.T]?\d+)*`

var (
	compressedName = regexp.MustCompile(`(?:\.(?:gz|bz2|xz|zst|zip|Z))+$`)
	// The last is logrotate's "extension": access-20260301.log.
	rotatedNames = []*regexp.Regexp{
		regexp.MustCompile(`^(.+)\.(?:\d{1,3}|old)()$`),
		regexp.MustCompile(`^(.+?)` + date + `()$`),
		regexp.MustCompile(`^(.+?)` + date + `(\.[a-z]+)$`),
	}
)

// original returns the name that a file had before rotation.
func original(name string) string {
	name = compressedName.ReplaceAllString(name, "")
	for _, form := range rotatedNames {
		if parts := form.FindStringSubmatch(name); parts != nil {
			return parts[1] + parts[2]
		}
	}
	return name
}

// A listing is what the patterns lead to at one moment.
type listing struct {
	entries  []entry
	index    map[string]int
	problems map[string]error
	// These cache the result of original for this scan and the one before, since
	// matching every name anew would be most of an idle scan's cost.
	originals, before map[string]string
}

func list(patterns []*pattern, before map[string]string) *listing {
	l := &listing{index: map[string]int{}, problems: map[string]error{}, originals: map[string]string{}, before: before}
	for _, p := range patterns {
		l.expand(p)
	}
	return l
}

func (l *listing) expand(p *pattern) {
	paths := []string{p.text}
	dirs := []string{filepath.Dir(p.text)}
	base := filepath.Base(p.text)
	fits := func(name string) bool { return name == base }
	_, err := os.Lstat(p.text)
	p.isGlob = err != nil && strings.ContainsAny(p.text, "*?[")
	if p.isGlob {
		paths, err = filepath.Glob(p.text)
		if err != nil {
			l.problems[p.text] = errors.New("the pattern is malformed. Check its brackets")
			return
		} else if len(paths) == 0 {
			l.problems[p.text] = errors.New("no file matches. Check the pattern, and that its directory may be read")
		}
		dirs, _ = filepath.Glob(dirs[0])
		fits = func(name string) bool {
			ok, _ := filepath.Match(base, name)
			return ok || name == base
		}
	}
	for _, file := range logfile.List(paths) {
		switch {
		case file.Err != nil:
			l.problems[file.Path] = file.Err
		case file.Stream:
			l.problems[file.Path] = errors.New("this is no regular file, so it cannot be followed")
		default:
			l.add(entry{path: file.Path, pattern: p, named: true, found: file.Found || p.isGlob})
		}
	}
	for _, dir := range dirs {
		l.siblings(dir, "", fits, p)
	}
	for _, path := range paths { // a link's target is rotated where it lies
		if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
			if target, err := filepath.EvalSymlinks(path); err == nil {
				own := filepath.Base(target)
				stem := original(own)
				l.siblings(filepath.Dir(target), own, func(name string) bool { return name == stem }, p)
			}
		}
	}
}

// siblings adds the files of dir whose original name fits, except one.
func (l *listing) siblings(dir, except string, fits func(string) bool, p *pattern) {
	names, _ := os.ReadDir(dir) // the named file's own error says what is wrong
	for _, e := range names {
		name := e.Name()
		l.originals[name] = l.before[name]
		if l.originals[name] == "" {
			l.originals[name] = original(name)
		}
		if name != except && fits(l.originals[name]) {
			l.add(entry{path: filepath.Join(dir, name), pattern: p, found: p.isGlob})
		}
	}
}

func (l *listing) add(next entry) {
	next.path = filepath.Clean(next.path)
	if i, ok := l.index[next.path]; ok {
		if e := &l.entries[i]; next.named && !e.named {
			next.info = e.info
			*e = next
		}
		return
	}
	if info, err := os.Stat(next.path); err == nil && info.Mode().IsRegular() {
		next.info = info
		l.index[next.path] = len(l.entries)
		l.entries = append(l.entries, next)
	}
}
