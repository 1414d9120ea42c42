package acceptance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	itemUUID      = "11111111-2222-4333-8444-555555555555"
	paperUUID     = "aaaaaaaa-2222-4333-8444-555555555555"
	thumbnailUUID = "bbbbbbbb-2222-4333-8444-555555555555"
	strangerUUID  = "cccccccc-2222-4333-8444-555555555555"
	firefox       = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"
)

func bundle(name, file, uuid string) string {
	return fmt.Sprintf(`<element name="bundle"><field name="name">%s</field><element name="bitstreams"><element name="bitstream">
		<field name="name">%s</field><field name="size">1000</field><field name="url">https://dspace.example/bitstreams/%s/download</field>
		</element></element></element>`, name, file, uuid)
}

var dspaceRecord = `<record xmlns="http://www.openarchives.org/OAI/2.0/"><header><identifier>oai:dspace.example:10999/7</identifier></header>
<metadata><metadata xmlns="http://www.lyncode.com/xoai"><element name="dc">
<element name="title"><element name="none"><field name="value">A paper</field></element></element>
<element name="identifier"><element name="doi"><element name="none"><field name="value">10.5555/Paper</field></element></element></element></element>
<element name="bundles">` + bundle("ORIGINAL", "paper.pdf", paperUUID) + bundle("THUMBNAIL", "paper.pdf.jpg", thumbnailUUID) + `</element>
<element name="others"><field name="handle">10999/7</field></element></metadata></metadata></record>`

func TestTheCatalogMayComeBeforeOrAfterTheLog(t *testing.T) {
	var lines []string
	for i, request := range []string{
		"/items/" + itemUUID + ` HTTP/1.1" 200 50`,
		"/server/api/core/bitstreams/" + thumbnailUUID + `/content HTTP/1.1" 200 1000`,
		"/server/api/core/bitstreams/" + paperUUID + `/content HTTP/1.1" 206 960`, // IFABC needs the catalog's size
		"/server/api/core/bitstreams/" + paperUUID + `/content HTTP/1.1" 304 0`,
		"/server/api/core/bitstreams/" + strangerUUID + `/content HTTP/1.1" 200 70`,
	} {
		lines = append(lines, fmt.Sprintf("192.0.2.1 - - [02/Mar/2026:10:0%d:00 +0000] \"GET %s \"-\" %q\n", i, request, firefox))
	}
	log, record := logOf(t, lines), testenv.Write(t, "record.xml", dspaceRecord)
	table := testenv.Write(t, "items.csv", "document,item_uuid\n10999/7,"+itemUUID+"\n")

	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		logFirst := fresh("")
		logFirst.Run("import", log)
		if got := logFirst.Counts("counter5"); !strings.Contains(got, "main,unresolved:bitstream:"+paperUUID+",2026-03-02,0,1,") {
			t.Errorf("without a catalog:\n%s", got)
		}
		s := logFirst.Serve()
		logFirst.Run("catalog", "import", record, table)
		want := logFirst.AllCounts()
		for _, standard := range []string{"counter5", "ifabc"} {
			if got := want[standard]; strings.Count(got, "main,") != 2 || !strings.Contains(got, "main,10999/7,2026-03-02,1,1,") || !strings.Contains(got, strangerUUID) {
				t.Errorf("%s with the catalog:\n%s", standard, got)
			}
		}
		feed := strings.Join(harvest(t, s, "oas"), "")
		if strings.Count(feed, ">oai:dspace.example:10999/7<") != 3 || !strings.Contains(feed, ">https://doi.org/10.5555/paper<") || strings.Contains(feed, thumbnailUUID) {
			t.Errorf("the feed:\n%s", feed)
		}

		catalogFirst := fresh("")
		catalogFirst.Run("catalog", "import", table, record)
		catalogFirst.Run("import", log)
		catalogFirst.SameCounts(want)
	})
}
