package logformat

import (
	"bytes"
	"regexp"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// maxPrefixWords is the length of the longest known prefix, that of journalctl -o short-full,
// with a virtual host after it.
const maxPrefixWords = 7

// allocatedGroup matches the first groups of public IPv6 addresses that could be line numbers.
var allocatedGroup = regexp.MustCompile(`^(200[1-3]|24[01]\d|26[0-3]\d|280\d)$`)

// afterGrep returns what follows the file name and line number that grep puts before
// a line, or the number that cat -n does. It returns nil if there is neither.
func afterGrep(line []byte) []byte {
	rest := afterLineNumber(afterFileName(line))
	if len(rest) == len(line) {
		return nil
	}
	return logfile.Clean(rest)
}

// afterFileName skips "logs/access.log:", but no host before its port and no part of an address or time.
func afterFileName(line []byte) []byte {
	end := 0
	for end < len(line) && inFileName[line[end]] {
		end++
	}
	if end+1 >= len(line) || line[end] != ':' {
		return line
	}
	name := line[:end]
	rest := line[end+1:]
	if space := bytes.LastIndexByte(name, ' '); space >= 0 {
		if bytes.Contains(name[space:], []byte("log")) && !bytes.Contains(name, []byte(" - ")) || string(name) == "(standard input)" {
			return rest
		}
		return line
	}
	word, _ := cut(rest, ' ')
	isPort := number(word) >= 0
	isTime := startsWithDate(line) && line[10] == 'T' && end == len("2006-01-02T15")
	if isPort || isTime || isHexGroup(name) || string(name) == "unix" || len(bytes.Trim(name, "0123456789.xX")) == 0 {
		return line
	}
	return rest
}

var inFileName = func() (in [256]bool) {
	for b := range byte(del) {
		in[b] = isLetter(b) || isDigit(b) || bytes.IndexByte([]byte(`._/\-~+@() `), b) >= 0
	}
	for b := del + 1; b < len(in); b++ {
		in[b] = true
	}
	return in
}()

// afterLineNumber skips "12:", unless that is the start of an IPv6 address.
func afterLineNumber(line []byte) []byte {
	n := digits(line)
	if n == 0 || n+1 >= len(line) || line[n] != ':' && line[n] != '\t' {
		return line
	}
	rest := line[n+1:]
	group, _ := cut(rest, ':')
	if line[n] == '\t' || !isHexGroup(group) {
		return rest
	}
	word := line
	if end := bytes.IndexAny(line, " ,"); end >= 0 {
		word = line[:end]
	}
	restIsPublic := len(group) == 4 && group[0] == '2'
	if !restIsPublic && !bytes.HasPrefix(rest, []byte("::")) || !address(word[n+1:]).IsValid() {
		return line
	}
	if address(word).IsValid() && allocatedGroup.Match(line[:n]) {
		return line
	}
	return rest
}

func isHexGroup(text []byte) bool {
	return len(text) <= 4 && len(bytes.Trim(text, "0123456789abcdefABCDEF")) == 0
}

// afterWords returns the line from its first address or JSON object on, without the
// words that a tool such as stern or journalctl has put before. It returns nil if
// the line starts with these, or has none near its start.
func afterWords(line []byte) []byte {
	var previous []byte // the line from the word before on
	rest := line
	for range maxPrefixWords + 1 {
		word, next := cutHops(rest)
		if len(word) > 0 && (word[0] == '{' || address(lastHop(unwrapField(word))).IsValid()) {
			if before, _ := cut(previous, ' '); word[0] != '{' && (isDash(before) || isHostName(before)) {
				rest = previous
			}
			if len(rest) == len(line) {
				return nil
			}
			return rest
		}
		if bytes.IndexByte(word, '"') >= 0 {
			return nil
		}
		previous = rest
		rest = next
	}
	return nil
}

// isHostName tells a virtual host, with or without a port, from a container's name or a time.
func isHostName(word []byte) bool {
	name, port := cut(word, ':')
	return bytes.IndexByte(name, '.') > 0 && isLetter(name[len(name)-1]) && !isDigit(name[len(name)-2]) && (port == nil || number(port) >= 0)
}
