package load

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAWrongRowLeavesTheOthers(t *testing.T) {
	layout := Layout{Headings: []string{"email", "author"}}
	table := "\ufeffRecipients\r\nE-Mail;Author;Note\r\na;\"Doe, Jo\";\"two\r\nlines\"\r\n\r\nb;\"Roe\r\n#c;Poe;\r\nd\r\ne;1;2;3\r\nf;\"Moe\""
	rows, err := layout.Rows(strings.NewReader(table), "table")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, row := range rows {
		if row.Err != nil {
			got = append(got, fmt.Sprint(row.Line, " wrong"))
		} else {
			got = append(got, fmt.Sprintf("%d %s/%s", row.Line, row.Cells["email"], row.Cells["author"]))
		}
	}
	want := []string{"3 a/Doe, Jo", "6 wrong", "8 d/", "9 wrong", "10 f/Moe"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
