package catalog

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestRESTTellsWhatIsNoDocument(t *testing.T) {
	t.Parallel()
	const logoUUID, personUUID = "dddddddd-2222-4333-8444-555555555555", "eeeeeeee-2222-4333-8444-555555555555"
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		r, _ := dspace(t)
		r.on("bitstreams/"+logoUUID+"/bundle", "204")
		r.on("items/"+personUUID, `{"name":"Doe, Jo","handle":"10999/8","type":"item","entityType":"Person"}`)
		r.on("on-tides", `{"uuid":"`+itemUUID+`","handle":"10999/7","type":"item","entityType":"Publication"}`)
		r.on("10999/2", `{"uuid":"`+bundleUUID+`","handle":"10999/2","type":"collection"}`)
		f := fresh("[[repository]]\nplatform = \"dspace7\"\n")
		f.Run("import", logOf(t, "/items/"+personUUID, "/items/on-tides", "/handle/10999/2",
			"/server/api/core/bitstreams/"+logoUUID+"/content", "/server/api/core/bitstreams/"+goneUUID+"/content"))
		has(t, f.Run("catalog", "harvest", r.url), "The catalog holds 1 document.", "Still unresolved: 1 bitstream,", goneUUID)
		counts := f.Counts("counter5")
		has(t, counts, "main,10999/7,2026-03-02,1,0,", goneUUID)
		if strings.Count(counts, "main,") != 2 {
			t.Error(counts)
		}
		same(t, listing(t, f), "main/10999/7 A paper in Theses")
	})
}

func TestAHarvestTakesAPageOfTheSite(t *testing.T) {
	t.Parallel()
	r, log := dspace(t)
	f := testenv.NewFootfall(t, "")
	f.Run("import", log)
	f.Run("catalog", "harvest", strings.Replace(r.url, "/server/oai/request", "/items/"+itemUUID, 1))
	has(t, f.Counts("counter5"), "main,10999/7,2026-03-02,1,1,")

	r.lists()
	f.Run("catalog", "harvest", r.url)
	same(t, r.lists(), responseDate) // both addresses are one harvest
}

func TestAnAmbiguousKeyIsReported(t *testing.T) {
	t.Parallel()
	f := testenv.NewFootfall(t, "")
	f.Run("import", logOf(t, "/items/"+itemUUID))
	f.Run("catalog", "import", testenv.Write(t, "one.csv", "document,item_uuid\n10999/1,"+itemUUID+"\n"))
	has(t, f.Counts("counter5"), "main,10999/1,")
	p := f.Start("catalog", "import", testenv.Write(t, "two.csv", "document,item_uuid\n10999/2,"+itemUUID+"\n"))
	if code := p.Wait(); code != 0 {
		t.Errorf("exit %d", code)
	}
	has(t, p.Stderr(), "1 ambiguous key", itemUUID, `"10999/1" "10999/2"`)
	has(t, f.Counts("counter5"), "main,unresolved:item:"+itemUUID)
}
