package catalog

import (
	"strings"

	"github.com/footfall-stats/footfall/event"
)

const uuidLength = 36

// foldID gives one spelling to the ids that platforms take in any letter case. A UUID is in
// lower case, and a DOI or handle with a scheme is written as Dataverse does: doi:10.5555/ABC.
// DSpace's bare handles keep their case, since DSpace tells them apart by it.
func foldID(id string) string {
	if key, ok := strings.CutPrefix(id, event.Unresolved); ok {
		if folded := foldKey(key); folded != key {
			return event.Unresolved + folded
		}
		return id
	}
	return foldName(id)
}

// foldKey folds the id in TYPE:ID.
func foldKey(key string) string {
	kind, name, _ := strings.Cut(key, ":")
	if folded := foldName(name); folded != name {
		return kind + ":" + folded
	}
	return key
}

func foldName(name string) string {
	if len(name) > 4 && name[3] == ':' && (strings.EqualFold(name[:3], "doi") || strings.EqualFold(name[:3], "hdl")) {
		return strings.ToLower(name[:4]) + strings.ToUpper(name[4:])
	}
	if IsUUID(name) {
		return strings.ToLower(name)
	}
	return name
}

// IsUUID reports whether the text is a UUID, in either case.
func IsUUID(text string) bool {
	if len(text) != uuidLength {
		return false
	}
	for i, c := range []byte(text) {
		isDash := i == 8 || i == 13 || i == 18 || i == 23
		isDigit := '0' <= c && c <= '9' || 'a' <= c && c <= 'f' || 'A' <= c && c <= 'F'
		if isDash && c != '-' || !isDash && !isDigit {
			return false
		}
	}
	return true
}
