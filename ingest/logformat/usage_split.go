package logformat

import (
	"bytes"
	"slices"

	"github.com/footfall-stats/footfall/internal/logfile"
)

// A table is a header with the meaning of its columns.
type table struct {
	header  *logfile.Table
	kind    *recordKind
	columns []column
}

// newTable takes a header for that of the platform which knows most of its names.
func newTable(header *logfile.Table) *table {
	var best *table
	most := -1
	for _, kind := range recordKinds {
		t := &table{header: header, kind: kind}
		known := 0
		for _, name := range header.Names {
			at := kind.columns[name]
			if slices.Contains(t.columns, at) {
				at = unusedColumn
			}
			if at != unusedColumn {
				known++
			}
			t.columns = append(t.columns, at)
		}
		if known > most {
			best = t
			most = known
		}
	}
	return best
}

// split puts a row's values into the cells.
func (t *table) split(own *ownRecords, line []byte) (*recordKind, Field) {
	if isRuling(line) {
		return t.kind, Comment
	}
	if !t.header.Split(line, &own.row) {
		return t.kind, OtherField
	}
	values := own.row.Cells
	// Dataverse writes a title as it is, with any tabs, but only after the columns that are read.
	if len(values) > len(t.columns) && t.kind != dataverseCounter && slices.ContainsFunc(values[len(t.columns):], hasText) {
		return t.kind, OtherField
	}
	for i, at := range t.columns {
		switch {
		case at == unusedColumn:
		case i < len(values):
			own.cells.set(at, values[i])
		case at <= lastOptional:
			own.cells.set(at, nil)
		default:
			return t.kind, OtherField
		}
	}
	return t.kind, None
}

func hasText(cell []byte) bool { return len(bytes.TrimSpace(cell)) > 0 }

// isRuling reports whether a line is an empty row, or what a database client draws around a table.
func isRuling(line []byte) bool {
	isCount := bytes.HasPrefix(line, []byte("(")) && (bytes.HasSuffix(line, []byte(" rows)")) || bytes.HasSuffix(line, []byte(" row)")))
	return isCount || len(bytes.TrimLeft(line, "\t ,;|\"+-")) == 0
}

// keySigns says what the keys of a JSON object suggest that it is.
type keySigns struct {
	solr, ojs, accessLog bool
	// allFields is set if Solr gave all fields, so that one which is missing has no value.
	allFields bool
}

// An ownKey is the meaning of a JSON key.
type ownKey struct {
	column column
	signs  keySigns
}

func newOwnKey(key string) ownKey {
	name := logfile.ColumnName(key)
	return ownKey{
		column: max(dspaceSolr.columns[name], ojsEvents.columns[name]),
		signs: keySigns{
			solr:      slices.Contains([]string{"statisticstype", "owningitem", "owningcoll", "isbot"}, name),
			ojs:       name == "canonicalurl",
			accessLog: jsonKey(key).slot == status,
			allFields: key == "_version_" || name == "isbot",
		},
	}
}

// splitOwnJSON puts the values of an object from Solr or OJS into the cells. The kind is nil for any other object.
func (p *Parser) splitOwnJSON(line []byte, r *Record) (*recordKind, Field) {
	own := &p.own
	own.signs = keySigns{}
	rest, whole := p.object(line, r, ownRecord, 0)
	has := &own.cells.has
	var kind *recordKind
	switch {
	case own.signs.accessLog:
		return nil, OtherField
	case own.signs.ojs:
		kind = ojsEvents
	case own.signs.solr, has[typeColumn] && has[objectColumn] && has[timeColumn] && has[clientColumn]:
		kind = dspaceSolr
	default:
		return nil, OtherField
	}
	if !whole || len(rest) > 0 {
		return kind, OtherField
	}
	// Solr leaves out a field that has no value.
	has[agentColumn] = true
	has[clientColumn] = has[clientColumn] || own.signs.allFields
	has[ownerColumn] = has[ownerColumn] || own.signs.allFields
	return kind, None
}

// setOwnCell puts a JSON value into the cell that its key names.
func (p *Parser) setOwnCell(key, text []byte, r *Record) {
	own := &p.own
	k, known := own.keys[string(key)]
	if !known {
		if own.keys == nil || len(own.keys) >= maxKeys {
			own.keys = map[string]ownKey{}
		}
		k = newOwnKey(string(key))
		if len(key) < 64 { // A longer one is no platform's, and would only take memory.
			own.keys[string(key)] = k
		}
	}
	own.signs.solr = own.signs.solr || k.signs.solr
	own.signs.ojs = own.signs.ojs || k.signs.ojs
	own.signs.accessLog = own.signs.accessLog || k.signs.accessLog
	own.signs.allFields = own.signs.allFields || k.signs.allFields
	if k.column == unusedColumn {
		return
	}
	text = r.jsonText(text)
	// The values of an array are joined as in Solr's CSV.
	if earlier := own.cells.text[k.column]; len(earlier) > 0 {
		text = r.concat(earlier, ',', text)
	}
	own.cells.set(k.column, text)
}
