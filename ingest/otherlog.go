package ingest

import "fmt"

// An otherLog is a file that starts like a known log of something else than requests, such as
// an error log. It is read all the same, so a request further down is never lost.
type otherLog struct {
	kind  string // empty for any other file
	found bool   // The file was not named alone, so its own lines are ignored rather than unreadable.
}

func (o otherLog) isSkipped() bool { return o.kind != "" && o.found }

func (o otherLog) refusal() string {
	return fmt.Sprintf("this is %s, not an access log. Name the web server's access log instead, or its directory, in which such files are skipped", o.kind)
}

// noteSkipped names a file whose lines were all passed over.
func (r *Report) noteSkipped(name string, o otherLog) {
	if len(r.Skipped) < maxNamed {
		r.Skipped = append(r.Skipped, FileError{name, fmt.Sprintf("skipped, because it is %s and not an access log", o.kind)})
	}
}
