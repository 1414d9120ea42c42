package reports

import (
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestParentsAndMultimedia(t *testing.T) {
	f := scene(t)
	describe := func(rows string) {
		f.Run("catalog", "import", testenv.Write(t, "more.csv", "document,type,journal,print_issn,online_issn,isbn\n"+rows))
	}
	check := func(kind string, flags []string, want figures, inJSON, inTable []string) {
		t.Helper()
		text := run(f, kind, append(flags, "--format=json")...)
		valid(t, kind, text)
		decode[answer](t, text).figures().same(t, kind, want)
		table := run(f, kind, flags...)
		tabularFigures(t, table).same(t, kind, want)
		for _, part := range inJSON {
			if strings.Count(text, part) != 1 {
				t.Errorf("%s: want %s once in %s", kind, part, text)
			}
		}
		for _, part := range inTable {
			if !strings.Contains(table, part) {
				t.Errorf("%s: no %q in\n%s", kind, part, table)
			}
		}
	}
	all := counts(t, f)

	describe("1,article,Chemistry,0947-6539,1521-3765,\n2,bookPart,Tides,,,3-16-148410-X\n3,article,Chemistry,0947-6539,1521-3765,\n4,article,Waves,,,\n")
	check("IR", allColumns, all, []string{
		`{"Title":"Chemistry","Data_Type":"Journal","Item_ID":{"Print_ISSN":"0947-6539","Online_ISSN":"1521-3765"},"Items":[`,
		`{"Title":"Tides","Data_Type":"Book","Item_ID":{"ISBN":"978-3-16-148410-0"},"Items":[`,
		`{"Title":"Waves","Data_Type":"Journal","Item_ID":{"Proprietary":"example:Journal/Waves"},"Items":[`,
	}, []string{"\tChemistry\t\t\t\tJournal\t\t\t\t0947-6539\t1521-3765\t", "\tTides\t\t\t\tBook\t\t\t978-3-16-148410-0\t"})
	for id, want := range map[string]string{"1521-3765": "1 3", "9783161484100": "2"} {
		if got := decode[answer](t, run(f, "IR", "--format=json", "--item-id="+id)).summary(); got != want {
			t.Errorf("--item-id %s finds %q, want %q", id, got, want)
		}
	}

	describe("2,video,,,,\n3,book,,,,978-0-306-40615-7\n")
	check("IR_A1", nil, counts(t, f, "--document=1").requests(), []string{`{"Title":"Chemistry","Item_ID":{"Print_ISSN"`}, []string{"\tChemistry\t"})
	check("IR_M1", nil, counts(t, f, "--document=2").requests(), []string{`"Data_Type":"Audiovisual"`}, []string{"\tAudiovisual\t"})
	check("IR", allColumns, all, []string{`{"Title":"Ein Buch über Bücher","Data_Type":"Book",`}, []string{"example:main/3\t978-0-306-40615-7\t"})
}

func TestHeadersAreAsTheValidatorWants(t *testing.T) {
	server := scene(t).Serve()
	const early = granted + "&begin_date=2024-11&end_date=2025-01"
	for route, want := range map[string]string{
		"reports?" + granted:                                   `"Report_ID":"IR_M1"`,
		"reports/pr?platform=main&" + quarter:                  `"End_Date":"2025-03-31","Platform":"Example Archive"`,
		"reports/pr?" + early:                                  `"Begin_Date":"2024-11-01","End_Date":"2025-01-31"`,
		"reports/pr?granularity=Totals&" + early:               `"Total_Item_Requests":{"2024-11":`,
		"reports/ir?include_component_details=True&" + quarter: `"Report_Attributes":{"Include_Component_Details":"True"}`,
	} {
		if body := server.Get("/r51/" + route).Body; !strings.Contains(body, want) {
			t.Errorf("%s: no %s in %.900s", route, want, body)
		}
	}
}
