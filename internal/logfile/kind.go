package logfile

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
)

// headSize is how much of a file's text OtherKind needs.
const headSize = 4096

const (
	isoTime = `\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d`
	level   = `\b(?:TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL|SEVERE|CONFIG|FINE|FINER|FINEST)\b`
)

// A kind is a log that is no access log, known by how its lines start.
type kind struct {
	name  string
	start *regexp.Regexp
}

// ownKinds have lines that may quote a request, but never stand for one.
var ownKinds = []kind{
	{"Apache's error log", regexp.MustCompile(`^(?:\[\w{3} \w{3} [ \d]\d \d\d:\d\d:\d\d(?:\.\d+)? \d{4}\] \[[\w-]*:?(?:emerg|alert|crit|error|warn|notice|info|debug|trace\d)\]|AH\d{5}: )`)},
	{"nginx's error log", regexp.MustCompile(`^(?:\d{4}/\d\d/\d\d \d\d:\d\d:\d\d|nginx:) \[(?:emerg|alert|crit|error|warn|notice|info|debug)\] `)},
	{"ModSecurity's log", regexp.MustCompile(`^(?:--+[0-9A-Za-z]{8}-+[A-Z]--|\{"transaction": ?\{|(?:Message|Apache-Error|ModSecurity): |[A-Z]+ \S+ HTTP/[\d.]+$|\[[^\]]+\] \[[^\]]*/sid#\w+\]\[rid#)`)},
	{"DSpace's own log", regexp.MustCompile(`^` + isoTime + `\S* +` + level + `.{0,120} org\.dspace\.`)},
	{"Solr's own log", regexp.MustCompile(`^(?:` + isoTime + `\S* +` + level + `|` + level + ` +- ` + isoTime + `).{0,200} (?:o\.a\.s\.|org\.apache\.solr\.)`)},
	{"PHP's error log", regexp.MustCompile(`^\[\d\d-\w{3}-\d{4} \d\d:\d\d:\d\d[^\]]*\] (?:PHP |(?:NOTICE|WARNING|ERROR|ALERT|DEBUG): )`)},
}

// openKinds have lines that can carry any text, so also the lines of an access log.
var openKinds = []kind{
	{"Tomcat's own log", regexp.MustCompile(`^(?:\d\d-\w{3}-\d{4} \d\d:\d\d:\d\d\.\d+ ` + level + `|\w{3} \d\d?, \d{4} \d\d?:\d\d:\d\d [AP]M [a-z]+\.\w+\.|NOTE: Picked up JDK_JAVA_OPTIONS)`)},
	{"PHP's error log", regexp.MustCompile(`^\[\d\d-\w{3}-\d{4} \d\d:\d\d:\d\d[^\]]*\] `)},
	{"Java's log of its memory", regexp.MustCompile(`^\[` + isoTime + `[^\]]*\]\[[\d.,]+s\]`)},
	{"an application's own log", regexp.MustCompile(`^\[?` + isoTime + `.{0,50}` + level)},
	{"a system log", regexp.MustCompile(`^(?:(?:<\d+>)?(?:[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d|` + isoTime + `\S*) \S+ [^\s:]+: |<\d+>1 ` + isoTime + `)`)},
}

// The parts by which a request is known in any format.
var (
	methodPart  = regexp.MustCompile(`(?i:\b(?:GET|POST|HEAD)\b)\W{1,3}(?:/|https?:)|\b(?:GET|POST|HEAD)\b`)
	pathPart    = regexp.MustCompile(`(?:^|[\s"'|=,;])(?:\\?/|https?://)`)
	statusPart  = regexp.MustCompile(`(?:[\s"'|=,;]|":)(?:20[0-6]|30[1-8]|40[0-4]|50[0-4])(?:$|[\s"'|,;}])`)
	addressPart = regexp.MustCompile(`\d\.\d+\.\d+\.\d|[0-9a-f]{4}:[0-9a-f]*:`)
)

func kindOf(line []byte, kinds []kind) string {
	i := slices.IndexFunc(kinds, func(k kind) bool { return k.start.Match(line) })
	if i < 0 {
		return ""
	}
	return kinds[i].name
}

// MayBeRequest reports whether a line could be that of an access log, in whatever format.
func MayBeRequest(line []byte) bool {
	if bytes.IndexByte(line, '/') < 0 || kindOf(line, ownKinds) != "" || !pathPart.Match(line) {
		return false
	}
	return methodPart.Match(line) || statusPart.Match(line) && addressPart.Match(line)
}

// OtherKind names the known log, such as an error log, that starts with head. It returns ""
// for any other text, and for one in which more than a stray line may be a request.
func OtherKind(head []byte) string {
	const knownPerRequest = 10
	var name string
	var known, requests int
	for line := range bytes.Lines(head) {
		line = Clean(line)
		if MayBeRequest(line) {
			requests++
			continue
		}
		if found := cmp.Or(kindOf(line, ownKinds), kindOf(line, openKinds)); found != "" {
			name = cmp.Or(name, found)
			known++
		}
	}
	if requests*knownPerRequest > known {
		return ""
	}
	return name
}

// Head returns the start of the chunk's text, for OtherKind.
func (c *Chunk) Head() []byte { return c.data[:min(len(c.data), headSize)] }
