package counting

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/text"
)

const maxEntries = 10_000

// draft is a list as it was read, in its own order.
type draft struct {
	kind    ListKind
	date    string
	warning string
	entries []entry
}

type entry struct{ place, text string }

// parse reads and checks a list of either kind.
func parse(data []byte) (List, error) {
	data = []byte(text.Decode(data))
	var d draft
	var err error
	switch start := bytes.TrimSpace(data); {
	case len(start) == 0:
	case start[0] == '[':
		d, err = parsePatterns(data)
	case start[0] == '{':
		d, err = parseNames(data)
	case start[0] == '<':
		err = errors.New("this is a web page, not JSON. On GitHub, take the address of the raw file")
	default:
		d, err = parseLines(string(data))
	}
	if err != nil {
		return List{}, err
	}
	return d.check()
}

func (d draft) check() (List, error) {
	if n := len(d.entries); n == 0 {
		return List{}, errors.New("the list is empty. Fetch it again")
	} else if n > maxEntries {
		return List{}, fmt.Errorf("the list has %d entries, and the limit is %d", n, maxEntries)
	}
	var texts []string
	ordinary := config.Browsers()
	for _, e := range d.entries {
		if err := checkEntry(d.kind, e.text, ordinary); err != nil {
			return List{}, fmt.Errorf("%s, %.80q: %w. Correct or delete it in a copy, and name that with --from", e.place, e.text, err)
		}
		texts = append(texts, e.text)
	}
	slices.Sort(texts)
	texts = slices.Compact(texts)
	return List{ListSummary{Kind: d.kind, Size: len(texts), Version: digest(fmt.Appendf(nil, "%q", texts)), Date: d.date}, texts, d.warning}, nil
}

func notJSON(data []byte, err error) error {
	if fault, ok := errors.AsType[*json.SyntaxError](err); ok {
		line := 1 + bytes.Count(data[:min(int(fault.Offset), len(data))], []byte("\n"))
		return fmt.Errorf("line %d: not JSON (%w). Fetch the list again", line, err)
	}
	return err
}

// parsePatterns reads the form of counter_bots.json.
func parsePatterns(data []byte) (draft, error) {
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return draft{}, notJSON(data, err)
	}
	d := draft{kind: PatternList}
	for i, item := range items {
		var fields struct {
			Pattern *string         `json:"pattern"`
			Changed json.RawMessage `json:"last_changed"`
		}
		place := fmt.Sprint("entry ", i+1)
		if err := json.Unmarshal(item, &fields); err != nil || fields.Pattern == nil {
			return d, fmt.Errorf(`%s has no "pattern". A list of patterns looks like [{"pattern": "spider"}]`, place)
		}
		changed := strings.Trim(string(fields.Changed), `" `)
		if day, err := time.Parse(time.DateOnly, fmt.Sprintf("%.10s", changed)); err == nil {
			d.date = max(d.date, day.Format(time.DateOnly))
		} else if changed != "" && changed != "null" && d.warning == "" {
			d.warning = fmt.Sprintf("%s: last_changed is %.30q, not YYYY-MM-DD. Such days do not go into the list's date", place, changed)
		}
		d.entries = append(d.entries, entry{place, *fields.Pattern})
	}
	return d, nil
}

// parseNames reads the form of robots.json.
func parseNames(data []byte) (draft, error) {
	var items map[string]json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return draft{}, notJSON(data, err)
	}
	d := draft{kind: NameList}
	// Any JSON object has names, such as a server's report of an error.
	described := false
	for _, name := range slices.Sorted(maps.Keys(items)) {
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(items[name], &fields); err != nil || fields == nil {
			return d, fmt.Errorf(`the entry %.80q describes no robot. %s`, name, namesAdvice)
		}
		described = described || len(fields) == 0 || slices.ContainsFunc([]string{"operator", "respect", "function", "frequency", "description"},
			func(field string) bool { return fields[field] != nil })
		d.entries = append(d.entries, entry{"the entry", strings.TrimSpace(name)})
	}
	if len(items) > 0 && !described {
		return d, errors.New("no entry describes a robot. " + namesAdvice)
	}
	return d, nil
}

const namesAdvice = `A list of names looks like {"ExampleBot": {"operator": "Example"}}`

// parseLines reads COUNTER's text form, one pattern a line. Nearly any text is
// a list of patterns, so this one must look like COUNTER's.
func parseLines(list string) (draft, error) {
	const fewest = 100
	d := draft{kind: PatternList}
	typical := false
	for i, line := range strings.Split(list, "\n") {
		line = strings.TrimSpace(line)
		if line != "" && !strings.HasPrefix(line, "#") {
			typical = typical || line == "spider"
			d.entries = append(d.entries, entry{fmt.Sprint("line ", i+1), line})
		}
	}
	if !typical || len(d.entries) < fewest {
		return d, errors.New("not JSON, nor COUNTER's list as text. Name counter_bots.json or robots.json, unpacked; your own patterns go into the setting block_agents")
	}
	return d, nil
}

// checkEntry refuses an entry that is broken or matches one of the browsers.
func checkEntry(kind ListKind, entry string, browsers []config.Browser) error {
	if kind == NameList && entry != "" {
		entry = `(^|[^a-z0-9])` + regexp.QuoteMeta(entry) + `($|[^a-z0-9])`
	}
	pattern, err := config.CompileAgentPattern(entry)
	if err != nil {
		return err
	}
	for _, b := range browsers {
		if pattern.MatchString(b.Agent) {
			return fmt.Errorf("it would match ordinary browsers, such as %s", b.Name)
		}
	}
	return nil
}
