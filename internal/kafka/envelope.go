package kafka

import (
	"bytes"
	"cmp"
	"encoding/json"
	"iter"
	"strings"

	"github.com/footfall-stats/footfall/ingest/logformat"
	"github.com/footfall-stats/footfall/internal/logfile"
)

// An envelope is what Filebeat, Fluent Bit, Vector and Logstash put around a line.
type envelope struct {
	Message, Log, Repository looseText
	Fields                   struct{ Repository looseText }
	Event                    struct{ Original looseText }
}

// looseText is a JSON string. Shippers use the same names for other things, such
// as Filebeat's object "log", and those read as empty.
type looseText string

func (t *looseText) UnmarshalJSON(value []byte) error {
	if value[0] != '"' {
		return nil
	}
	return json.Unmarshal(value, (*string)(t))
}

// unwrap returns the text in an envelope, or else the value itself.
func unwrap(value []byte) (text []byte, repository string, wrapped bool) {
	if !bytes.HasPrefix(bytes.TrimLeft(value, "\ufeff \t\r\n"), []byte("{")) {
		return value, "", false
	}
	var e envelope
	// A syntax error leaves e empty, and a field of another type leaves the others good.
	_ = json.Unmarshal(logfile.Clean(value), &e)
	line := cmp.Or(e.Message, e.Log, e.Event.Original)
	if line == "" || !isRequest([]byte(line)) && isRequest(value) { // a JSON log may have a "message" of its own
		return value, "", false
	}
	return []byte(line), string(cmp.Or(e.Repository, e.Fields.Repository)), true
}

func isRequest(line []byte) bool {
	var parser logformat.Parser
	_, failed := parser.Parse(logfile.Clean(line), new(logformat.Record))
	return failed == logformat.None
}

// rawLines yields the lines of a raw message, each with the repository that a
// header or else a field names. A message may hold several lines or envelopes.
func rawLines(m Message) iter.Seq2[string, []byte] {
	var header string
	for _, h := range m.Headers {
		if strings.EqualFold(h.Key, "repository") {
			header = strings.TrimSpace(string(h.Value))
		}
	}
	return func(yield func(string, []byte) bool) {
		text, field, wrapped := unwrap(m.Value)
		for line := range bytes.Lines(text) {
			if !wrapped {
				line, field, _ = unwrap(line)
			}
			if len(bytes.TrimSpace(line)) > 0 && !yield(cmp.Or(header, field), line) {
				return
			}
		}
	}
}
