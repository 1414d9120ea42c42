package tracker

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/ownrecords"
	"github.com/footfall-stats/footfall/internal/dev/simulate"
	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// readers returns counter5's rows by day without the robots' columns, since two
// requests in one second are one line of a log and two rows of a table.
func readers(f *testenv.Footfall) string {
	var rows []string
	for row := range strings.Lines(f.Counts("counter5")) {
		rows = append(rows, strings.Join(strings.Split(row, ",")[:7], ","))
	}
	return strings.Join(rows, "\n")
}

// sources is one simulated month of an EPrints site, as each kind of source has it.
type sources struct {
	log, records string // paths
	reported     []simulate.Request
}

func monthOfSources(t *testing.T) (s sources, want string) {
	log, reported := month(1500, nil)
	forms := ownrecords.Forms()
	form := forms[slices.IndexFunc(forms, func(f ownrecords.Form) bool { return f.Name == "eprints" })]
	var records strings.Builder
	_, err := form.WriteRecords(&records, slices.Values(reported))
	testenv.Must(t, err)
	s = sources{testenv.Write(t, "access.log", log), testenv.Write(t, "access.tsv", records.String()), reported}
	alone := testenv.NewFootfall(t, eprints)
	alone.Run("import", s.log)
	want = readers(alone)
	if strings.Count(want, "\n") < 50 {
		t.Fatalf("the log gives only:\n%s", want)
	}
	return s, want
}

// add gives a running server one kind of source.
func (s sources) add(t *testing.T, kind string, f *testenv.Footfall, server *testenv.Server) {
	switch kind {
	case "log":
		f.Run("import", s.log)
	case "platform":
		f.Run("import", s.records)
	default:
		address := server.URL + trackerPath(f) + "?"
		inParallel(len(s.reported), func(i int) { deliver(t, http.MethodHead, address+message(s.reported[i]).Encode()) })
	}
}

func TestAnyTwoKindsOfSourceCountLikeOne(t *testing.T) {
	s, want := monthOfSources(t)
	for _, pair := range []string{"log tracker", "tracker log", "log platform", "platform log", "tracker platform", "platform tracker"} {
		t.Run(pair, func(t *testing.T) {
			t.Parallel()
			f := testenv.NewFootfall(t, eprints)
			server := f.Serve()
			for kind := range strings.FieldsSeq(pair) {
				s.add(t, kind, f, server)
				sameCounts(t, readers(f), want)
			}
			contains(t, f.Run("explain", "--document", "1"), "another kind of source counts")
		})
	}
}

func TestAProviderFollowsTheSourceThatCounts(t *testing.T) {
	s, want := monthOfSources(t)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh(eprints)
		provider := testenv.NewFootfall(t, noBehaviour)
		server := f.Serve()
		feed := strings.Replace(server.URL, "//", "//feed:"+server.Token("feed-token")+"@", 1) + "/oai"
		// The first harvest may come before the counting, and the second comes after it.
		harvest := func() {
			t.Helper()
			provider.Run("harvest", "--repository", "main", feed)
			sameCounts(t, readers(f), want)
			provider.Run("harvest", "--repository", "main", feed)
			sameCounts(t, provider.Counts("counter5"), f.Counts("counter5"))
		}
		for _, kind := range []string{"platform", "tracker", "log"} {
			s.add(t, kind, f, server)
			harvest()
		}
		f.Configure(eprints + "prefer = [\"platform\"]\n")
		harvest()
		f.Run("forget", "--yes", s.records)
		harvest()
	})
}
