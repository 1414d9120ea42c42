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
	for name, c := range map[string]struct{ log, catalog, says string }{
		"a healthy log":       {log: requests(60, page, file)},
		"and its catalog":     {log: requests(60, page, file), catalog: "document,title\n101,On tides\n"},
		"a site of files":     {log: requests(60, "/papers/#.pdf 200 #9000")},
		"a few views":         {log: requests(20, page)},
		"no downloads":        {log: requests(60, page), says: "60 views but 0 downloads"},
		"no views":            {log: requests(60, file), says: "60 downloads but 0 views"},
		"an object store":     {log: requests(60, page, "/id/eprint/#/1/a.pdf 302 0"), says: "redirect = 302"},
		"the log of port 80":  {log: requests(60, "/id/eprint/#/ 301 0", "/id/eprint/#/1/a.pdf 301 0") + requests(1, page), says: "only leads to HTTPS"},
		"a wall":              {log: requests(60, page, file) + requests(60, "/id/eprint/#/1/a.pdf 200 2300"), says: "a bot wall answered 60 requests"},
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
				if !strings.Contains(output, c.says) || c.says == "" && strings.Contains(output, "Warning") {
					t.Errorf("%s should say %q:\n%s", command, c.says, output)
				}
			}
		})
	}
}
