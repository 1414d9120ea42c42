package works

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// startNetwork serves each repository from a store of its own.
func startNetwork(t *testing.T, sharedKey bool) (feeds []string) {
	t.Helper()
	var members []*testenv.Footfall
	for i, r := range network {
		f := testenv.NewFootfall(t, r.settings())
		if sharedKey && i > 0 {
			if err := os.WriteFile(filepath.Join(f.Dir, "key"), []byte(testenv.Read(t, filepath.Join(members[0].Dir, "key"))), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		r.fill(t, f)
		s := f.Serve()
		members, feeds = append(members, f), append(feeds, withLogin(s.URL, s.Token("feed-token"))+"/oai")
	}
	return feeds
}

func withLogin(url, token string) string { return strings.Replace(url, "://", "://user:"+token+"@", 1) }

func harvested(f *testenv.Footfall, feeds []string) *testenv.Server {
	for i, r := range network {
		f.Run("harvest", "--repository", r.name, feeds[i])
	}
	return f.Serve()
}

func TestWithoutASharedKeyClicksOnTwoServersCountTwice(t *testing.T) {
	t.Parallel()
	feeds := startNetwork(t, false)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		a := ask[answer](t, harvested(fresh(""), feeds), "/api/v1/works/10.1234/tides")
		same(t, "the work", fmt.Sprint(a.Total, a.DoubleClicks, shares(a)), "{6 2} {0 0}"+sharesWithoutKey)
	})
}

func TestWithASharedKeyTheyCountOnceAndComeBack(t *testing.T) {
	t.Parallel()
	feeds := startNetwork(t, true)
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		provider := harvested(fresh("[feed]\nname = \"Tidal <i>Statistics\"\n"), feeds)
		a := ask[answer](t, provider, "/api/v1/works/10.1234/tides")
		same(t, "the work", fmt.Sprint(a.Total, a.DoubleClicks, shares(a)), "{5 1} {1 1}"+sharesWithKey)

		const secret = "s3cret-token"
		setting := fmt.Sprintf("provider_url = \"%s/?key=%s\"\n", withLogin(provider.URL, secret), secret)
		south := fresh(network[1].settings() + setting)
		network[1].fill(t, south)
		served := south.Serve()
		testenv.Eventually(t, "the fetch on a schedule", func() bool { return ask[answer](t, served, "/api/v1/documents/south/7").AllCopies != nil })
		reads(t, served, "/documents/south/7", "Downloads 2 Of full texts", "All copies: downloads 4, views 1 March 2026 · COUNTER 5 · Counted by Tidal &lt;i&gt;Statistics, fetched on")
		same(t, "the page names the provider's address", strings.Contains(body(t, served, "/documents/south/7"), provider.URL[len("http://"):]), false)

		north := fresh(network[0].settings() + setting + "provider_interval = \"off\"\nprovider_name = \"Central\"\n")
		network[0].fill(t, north)
		same(t, "fetch", north.Run("fetch"), "north: documents with figures from Central: 3.\n")
		provider.Kill()
		failed := north.Start("fetch")
		same(t, "the exit code without a provider", failed.Wait(), 1)
		status := north.Start("status")
		same(t, "that of status", status.Wait(), 1)
		for _, text := range []string{failed.Stderr(), status.Stdout()} {
			if !strings.Contains(text, "last fetch are kept") || strings.Contains(text, secret) {
				t.Errorf("got %s", text)
			}
		}
		served = north.Serve()
		for path, want := range map[string]string{
			"1": "Central true  {5 1}", "9": "Central true  {0 1}", "1?from=2026-04-10&until=2026-04-12&standard=irs": "Central true 2026-04-01 2026-04-30{1 0}",
		} {
			all := ask[answer](t, served, "/api/v1/documents/north/"+path).AllCopies
			same(t, path, fmt.Sprintf("%s %t %s %s%v", all.Provider, all.Joined, all.From, all.Until, all.figures), want)
		}
	})
}
