package report

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// newXLSX writes a workbook of one sheet, straight to w. The stream writer of excelize
// would put the whole sheet into a temporary file, and then the workbook into memory.
func newXLSX(w io.Writer, r *Report) encoder {
	return newTable(r, &xlsxSheet{archive: zip.NewWriter(w), name: r.Kind.ID})
}

// Excel's limits.
const (
	maxRows = 1_048_576
	maxText = 32_767 // in UTF-16 units
)

var errTooManyRows = fmt.Errorf("the report has more than the %d rows that Excel can open. Write it as TSV, or narrow it with a filter such as --metric-type", maxRows)

type xlsxSheet struct {
	archive *zip.Writer
	name    string
	out     *bufio.Writer // nil before the first row; keeps its first error for the next call
	rows    int
	line    []byte
}

const (
	schemas       = "http://schemas.openxmlformats.org/"
	spreadsheetML = schemas + "spreadsheetml/2006/main"
	relationships = schemas + "officeDocument/2006/relationships"
	partType      = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

func relation(kind, target string) string {
	return `<Relationships xmlns="` + schemas + `package/2006/relationships"><Relationship Id="rId1" Type="` +
		relationships + "/" + kind + `" Target="` + target + `"/></Relationships>`
}

// begin writes the workbook up to its first row.
func (s *xlsxSheet) begin() error {
	for _, part := range [][2]string{
		{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
			`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Default Extension="xml" ContentType="application/xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="` + partType + `sheet.main+xml"/>` +
			`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + partType + `worksheet+xml"/></Types>`},
		{"_rels/.rels", relation("officeDocument", "xl/workbook.xml")},
		{"xl/workbook.xml", `<workbook xmlns="` + spreadsheetML + `" xmlns:r="` + relationships + `">` +
			`<sheets><sheet name="` + s.name + `" sheetId="1" r:id="rId1"/></sheets></workbook>`},
		{"xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")},
		{"xl/worksheets/sheet1.xml", `<worksheet xmlns="` + spreadsheetML + `">` +
			`<cols><col min="1" max="2" width="40" customWidth="1"/></cols><sheetData>`},
	} {
		w, err := s.archive.Create(part[0])
		if err != nil {
			return err
		}
		if _, err := io.WriteString(w, xml.Header+part[1]); err != nil {
			return err
		}
		s.out = bufio.NewWriterSize(w, bufferSize)
	}
	return nil
}

func (s *xlsxSheet) row(texts []string, numbers []int64) error {
	if s.out == nil {
		if err := s.begin(); err != nil {
			return err
		}
	}
	s.rows++
	if s.rows > maxRows {
		return errTooManyRows
	}
	row := strconv.Itoa(s.rows)
	b := append(s.line[:0], `<row r="`+row+`">`...)
	cell := func(column int) { b = append(appendColumn(append(b, `<c r="`...), column), row...) }
	for i, text := range texts {
		if text != "" { // an inline string is never read as a formula
			cell(i)
			b = append(append(append(b, `" t="inlineStr"><is><t>`...), cellText(text)...), `</t></is></c>`...)
		}
	}
	for i, n := range numbers {
		if n != blank {
			cell(len(texts) + i)
			b = append(strconv.AppendInt(append(b, `"><v>`...), n, 10), `</v></c>`...)
		}
	}
	s.line = append(b, `</row>`...)
	_, err := s.out.Write(s.line)
	return err
}

// appendColumn writes a column's name: A for 0, AA for 26.
func appendColumn(b []byte, column int) []byte {
	const letters = 26
	if column >= letters {
		b = appendColumn(b, column/letters-1)
	}
	return append(b, byte('A'+column%letters))
}

var (
	markup = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")
	// Excel reads _x0041_ as A, unless the first underscore is itself written so.
	characterCode = regexp.MustCompile(`_(x[0-9A-Fa-f]{4})`)
)

func cellText(text string) string {
	if len(text) > maxText {
		units := utf16.Encode([]rune(text))
		text = string(utf16.Decode(units[:min(len(units), maxText)]))
	}
	if strings.Contains(text, "_x") {
		text = characterCode.ReplaceAllString(text, "_x005F_$1")
	}
	return markup.Replace(text)
}

func (s *xlsxSheet) close() error {
	_, _ = s.out.WriteString(`</sheetData></worksheet>`)
	if err := s.out.Flush(); err != nil {
		return err
	}
	return s.archive.Close()
}
