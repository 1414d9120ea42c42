package history

import (
	"fmt"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/event"
)

// read returns a file's rows as "document first last views downloads".
func read(file string) (string, *Reader, error) {
	today, _ := event.ParseDay("2026-03-10")
	r := &Reader{Repository: "main", Current: func(name string) string { return name }, Today: today}
	err := r.Read(strings.NewReader(file), "old.csv")
	var got []string
	for name, b := range r.sets["main"] {
		for row := range b.all() {
			got = append(got, fmt.Sprint(name, " ", row.From, " ", row.Until, " ", row.Views, " ", row.Downloads))
		}
	}
	return strings.Join(got, "; "), r, err
}

const header = "document,month,views,downloads\n"

func TestASpreadsheetsFileReadsLikeACleanOne(t *testing.T) {
	files := []string{
		header + "７,2019-05,1240,12",
		"\ufeffsep=;\r\nUsage of 2019\r\n\r\n Downloads ;Title;Month;Views;Document\r\n12;\"A; b\r\nc\";Mai 19;1.240;7\r\n;;;;\r\n",
		"document\tmonth\tviews\tdownloads\n\"=\"\"7\"\"\"\t2019-05\t1 240\t12.0\nTotal\t\t1240\t12\n",
	}
	for _, month := range []string{"2019-05", "2019/5", "05/2019", "05.2019", "201905", "May-19", "May 2019", "2019-05-01", "2019-05-31 00:00:00",
		"01.05.2019", "01/05/2019", "5/1/2019", "43586"} {
		files = append(files, header+"7,"+month+`,"1,240",12`)
	}
	for _, file := range files {
		if got, _, err := read(file); got != "7 2019-05-01 2019-05-31 1240 12" || err != nil {
			t.Errorf("%q gives %q, %v", file, got, err)
		}
	}
}

func TestATotalEndsWithItsDayMonthOrYear(t *testing.T) {
	for _, until := range []string{"2019-12-31", "31.12.2019", "12/31/2019", "2019-12", "2019"} {
		if got, _, err := read("document,until,downloads\n7," + until + ",12"); got != "7 1970-01-01 2019-12-31 0 12" || err != nil {
			t.Errorf("%q gives %q, %v", until, got, err)
		}
	}
}

func TestABadRowNamesItsLine(t *testing.T) {
	const good = header + "7,2019-05,1,1\n"
	for file, want := range map[string]string{
		good + "8,2019-13,1,1":                     `line 3: the date "2019-13" cannot be read`,
		good + "8,2019,1,1":                        `line 3: "2019" is a year`,
		good + "8,2026-04,1,1":                     `line 3: "2026-04" is in the future`,
		good + "8,1019-05,1,1":                     `line 3: "1019-05" is before 1990`,
		good + "8,02/03/2019,1,1":                  "line 3: the date \"02/03/2019\" may have the day or the month first",
		good + "8,,1,1":                            "line 3: the row has no month",
		good + "#N/A,2019-05,1,1":                  `line 3: "#N/A" is a spreadsheet's word`,
		good + ",2019-05,1,1":                      "line 3: nothing names",
		good + "8,2019-05,-1,1":                    `line 3: the views "-1" are no whole number`,
		good + "8,2019-05,1,1.5":                   `line 3: the downloads "1.5" are no whole number`,
		good + "8,2019-05,1,99999999999":           `line 3: the downloads "99999999999" are above the limit`,
		good + "8,2019-05,1":                       "line 3: the row has 3 cells",
		good + "8,2019-05,1,240,12":                "line 3: the row has 5 cells",
		good + "1.2E+11,2019-05,1,1":               "line 3: a spreadsheet has rewritten",
		"document,views\n7,1":                      `line 1: the header has no column "month"`,
		header:                                     "a header but no rows",
		"id,until,views\n7,2019,1\n7,2020,2":       "line 3: an earlier row of the document \"7\" covers",
		"id,month,until,views\n7,2019-05,2020,1\n": "line 2: the row has both",
	} {
		if _, _, err := read(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", file, err, want)
		}
	}
}

func TestARepeatedRowIsReported(t *testing.T) {
	_, r, err := read(header + "7,2019-05,1,1\n7,2019-06,1,1\n7,2019-05,2,2\n")
	if err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "old.csv, line 4") {
		t.Errorf("%q, %v", r.Warnings, err)
	}
}
