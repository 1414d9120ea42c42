package acceptance

import (
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

// requests returns n lines for each of some requests, written as "TARGET STATUS BYTES [REFERRER]".
// Each of the n readers has a network of its own, and # stands for the reader's number.
func requests(n int, each ...string) string {
	var log strings.Builder
	for reader := 1; reader <= n; reader++ {
		for i, request := range each {
			fields := strings.Fields(strings.ReplaceAll(request, "#", fmt.Sprint(100+reader)) + " https://search.example/")
			fmt.Fprintf(&log, `2001:db8:%x::1 - - [%02d/Mar/2025:10:%02d:00 +0000] "GET %s HTTP/2.0" %s %s %q "w3m/0.5.3"`+"\n",
				reader, 1+reader%28, i, fields[0], fields[1], fields[2], fields[3])
		}
	}
	return log.String()
}

func TestTheResultIsCheckedForSense(t *testing.T) {
	t.Parallel()
	const (
		page      = "/id/eprint/#/ 200 9#0"
		file      = "/id/eprint/#/1/a.pdf 200 #9000"
		item      = "/items/0a1b2c3d-0000-4000-8000-000000000#"
		bitstream = "/server/api/core/bitstreams/0a1b2c3d-0000-4000-8000-100000000#/content 200 #9000"
	)
	for name, c := range map[string]struct{ log, catalog, says, inspectSays string }{
		"a healthy log":       {log: requests(60, page, file)},
		"and its catalog":     {log: requests(60, page, file), catalog: "document,title\n101,On tides\n"},
		"a site of files":     {log: requests(60, "/papers/#.pdf 200 #9000")},
		"a few views":         {log: requests(20, page)},
		"no downloads":        {log: requests(60, page), says: "60 views but 0 downloads"},
		"no views":            {log: requests(60, file), says: "60 downloads but 0 views"},
		"an object store":     {log: requests(60, page, "/id/eprint/#/1/a.pdf 302 0"), says: "redirect = 302"},
		"the log of port 80":  {log: requests(60, "/id/eprint/#/ 301 0", "/id/eprint/#/1/a.pdf 301 0") + requests(1, page), says: "only leads to HTTPS"},
		"a wall":              {log: requests(60, page, file) + requests(60, "/id/eprint/#/1/a.pdf 200 2300"), says: "a bot wall answered 60 requests", inspectSays: "a page of about 2,300 bytes"},
		"unresolved files":    {log: requests(30, bitstream), says: `"footfall catalog harvest URL"`},
		"a foreign catalog":   {log: requests(60, page, file), catalog: "document,title\n1/5,On tides\n", says: "none that was requested"},
		"a DSpace before 7.6": {log: requests(5, item+" 200 400000"), says: "views made inside the site are missing"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := testenv.NewFootfall(t, "")
			log := testenv.Write(t, "access.log", c.log)
			said := map[string]string{}
			if c.catalog == "" {
				said["inspect"] = f.Run("inspect", log)
			} else {
				f.Run("catalog", "import", testenv.Write(t, "catalog.csv", c.catalog))
			}
			imported := f.Start("import", log)
			imported.Wait()
			said["import"] = imported.Stderr()
			said["status"] = f.Run("status")
			for command, output := range said {
				says := c.says
				if command == "inspect" && c.inspectSays != "" {
					says = c.inspectSays
				}
				if !strings.Contains(output, says) || says == "" && strings.Contains(output, "Warning") {
					t.Errorf("%s should say %q:\n%s", command, says, output)
				}
			}
		})
	}
}

// readers returns the downloads of one document on a day, each from a network of its own.
func readers(n, document int, day string) string {
	var log strings.Builder
	for reader := range n {
		fmt.Fprintf(&log, `2001:db8:%x::1 - - [%s:10:00:00 +0000] "GET /id/eprint/%d/1/a.pdf HTTP/2.0" 200 9000 "https://news.example/" "w3m/0.5.3"`+"\n", reader+1, day, document)
	}
	return log.String()
}

// daily returns n downloads of a document for each of some days of a month.
func daily(n, document, first, last int, month string) string {
	var log strings.Builder
	for day := first; day <= last; day++ {
		log.WriteString(readers(n, document, fmt.Sprintf("%02d/%s", day, month)))
	}
	return log.String()
}

func TestSpikesAreNamed(t *testing.T) {
	t.Parallel()
	usual := daily(2, 7, 1, 31, "Mar/2025")
	for name, c := range map[string]struct{ log, says string }{
		"steady use":                {log: daily(9, 7, 1, 31, "Mar/2025") + daily(9, 7, 1, 30, "Apr/2025")},
		"a log that begins late":    {log: daily(20, 7, 24, 31, "Mar/2025") + daily(20, 7, 1, 30, "Apr/2025")},
		"a day just below the test": {log: usual + readers(105, 7, "01/Apr/2025")},
		"a day": {log: usual + readers(106, 7, "01/Apr/2025"),
			says: `Spike on 2025-04-01: 106 views and downloads, where about 2 a day are usual. The most, 106, went to document "7" of main.`},
		"the first day":               {log: readers(200, 8, "28/Feb/2025") + usual, says: "Spike on 2025-02-28"},
		"a month just below the test": {log: usual + daily(9, 7, 1, 30, "Apr/2025")},
		"a document's month": {log: usual + daily(10, 7, 1, 28, "Apr/2025"),
			says: `Spike in 2025-04: document "7" of main has 280 views and downloads, where about 60 a month are usual.`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := testenv.NewFootfall(t, "[robots]\nbehaviour = false\n")
			f.Run("import", testenv.Write(t, "access.log", c.log))
			status := f.Run("status")
			if !strings.Contains(status, c.says) || c.says == "" && strings.Contains(status, "Warning: Spike") {
				t.Errorf("status should say %q:\n%s", c.says, status)
			}
		})
	}
}

func TestARuleThatRemovesMuchIsNamed(t *testing.T) {
	t.Parallel()
	robots := requests(100, "/robots.txt 200 20", "/id/eprint/#/1/a.pdf 200 #9000")
	const says = "the robot rule robots-txt removed 100 requests, which is 20% of those that no list marks"
	for others, warns := range map[int]bool{400: true, 401: false} {
		f := testenv.NewFootfall(t, "")
		log := robots + strings.ReplaceAll(readers(others, 7, "03/Mar/2025"), "w3m/0.5.3", "w3m/0.5.4")
		f.Run("import", testenv.Write(t, "access.log", log))
		status := f.Run("status")
		if strings.Contains(status, says) != warns || strings.Contains(status, "robots_txt = false") != warns {
			t.Errorf("beside %d readers, status says:\n%s", others, status)
		}
	}
}

func TestAdminNamesASpike(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		f := fresh("")
		f.Run("import", testenv.Write(t, "access.log", daily(2, 7, 1, 31, "Mar/2025")+readers(106, 7, "01/Apr/2025")))
		s := f.Serve()
		testenv.Eventually(t, "the spike", func() bool {
			return strings.Contains(s.Get("/admin", "Authorization", "Bearer "+s.Token("admin-token")).Body, "Spike on 2025-04-01: 106 views")
		})
	})
}

func TestASwarmThatIsCountedIsNamed(t *testing.T) {
	t.Parallel()
	for hours, warns := range map[int]bool{24: true, 12: false} {
		log := requests(60, "/id/eprint/#/ 200 9#0")
		for i := range 1200 {
			log += fmt.Sprintf(`2001:db8:%x::1 - - [03/Mar/2025:%02d:00:00 +0000] "GET /id/eprint/%d/ HTTP/2.0" 200 9%[3]d "-" "w3m/0.5.3"`+"\n", 1000+i, i%hours, 1+i)
		}
		f := testenv.NewFootfall(t, "[robots]\nswarm = false\n")
		f.Run("import", testenv.Write(t, "access.log", log))
		if status := f.Run("status"); strings.Contains(status, "1,200 of 1,260 requests that count have no referrer") != warns {
			t.Errorf("for requests in %d hours, status says:\n%s", hours, status)
		}
	}
}
