package xmltree

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func parse(t *testing.T, text string) *Element {
	t.Helper()
	e, err := Parse(strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

var texts = []struct{ name, xml, want string }{
	{"references", `<t> a &amp; &lt;b&gt; &#228;&#xE4; </t>`, "a & <b> ää"},
	{"HTML entities", `<t>M&uuml;ller&ndash;it&#146;s</t>`, "Müller–it’s"},
	{"bare ampersand", `<t>R&D; Q & A &#; &</t>`, "R&D; Q & A &#; &"},
	{"illegal characters", "<t>a\x00\x01b\x0bc&#x1;&#0;&#xFFFF;&#xD800;&#99999999;d</t>", "ab cd"},
	{"surrogate pair", `<t>&#55357;&#56832;</t>`, "😀"},
	{"Latin-1 among UTF-8", "<t>M\xfcller Müller</t>", "Müller Müller"},
	{"CDATA", `<t>a<![CDATA[ <b> &amp; ]]>c</t>`, "a <b> &amp; c"},
	{"comment and instruction", `<t>a<!-- <x> -->b<?pi x?>c</t>`, "abc"},
	{"mixed content", `<t>The <i>E. coli</i> genome</t>`, "The E. coli genome"},
	{"only elements", "<t>\n <a>x</a>\n</t>", ""},
	{"bare less-than", `<t>p<0.05, x<y and z <!</t>`, "p<0.05, x<y and z <!"},
	{"misnested", `<t>a <br>b</i></t>`, "a b"},
	{"line ends", "<t>a\r\nb\rc</t>", "a\nb\nc"},
	{"text before the root", "Warning: x < 3\n<?xml version='1.0'?><t>a</t>", "a"},
	{"external entity", `<!DOCTYPE t [<!ENTITY x SYSTEM "file:///secret">]><t>&x;</t>`, "&x;"},
	{"nested entities", `<!DOCTYPE t SYSTEM "t.dtd" [<!-- it's --><!ENTITY a "<u>ha</u>"><!ENTITY b "&a;&a;">]><t>&b;</t>`, "&b;"},
}

func TestText(t *testing.T) {
	for _, c := range texts {
		if e := parse(t, c.xml); e.Name != "t" || e.Text != c.want {
			t.Errorf("%s: <%s> %q, want %q", c.name, e.Name, e.Text, c.want)
		}
	}
}

func TestTextLongerThanTheWindow(t *testing.T) {
	const n = 300_000
	e := parse(t, "<r><a>"+strings.Repeat("ü&amp;€\r\n", n)+"</a><b><![CDATA["+strings.Repeat("ü]]€", n)+"]]></b></r>")
	if e.ChildText("a")+"\n" != strings.Repeat("ü&€\n", n) || e.ChildText("b") != strings.Repeat("ü]]€", n) {
		t.Error("the text has changed")
	}
}

func TestEncodings(t *testing.T) {
	for _, c := range []struct {
		declared string
		encoding encoding.Encoding
	}{
		{"ISO-8859-1", unicode.UTF8BOM},
		{"UTF-16", unicode.UTF8},
		{"UTF-8", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		{"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		{"UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		{"ISO-8859-2", charmap.ISO8859_2},
		{"UTF-8", charmap.Windows1252},
	} {
		saved, err := c.encoding.NewEncoder().String(`<?xml version="1.0" encoding="` + c.declared + `"?><t>Šárka</t>`)
		if err != nil {
			t.Fatal(err)
		}
		if got := parse(t, saved).Text; got != "Šárka" {
			t.Errorf("%v declared as %s: %q", c.encoding, c.declared, got)
		}
	}
}

func TestNamespacesAndFinders(t *testing.T) {
	e := parse(t, `<r xmlns="urn:r"><p:a p:k="1&amp;" xmlns:p="urn:p"><b xmlns="">x</b></p:a><p:a><b>y</b></p:a></r>`)
	want := &Element{Space: "urn:r", Name: "r", Children: []*Element{
		{Space: "urn:p", Name: "a", Attrs: []Attr{{"urn:p", "k", "1&"}}, Children: []*Element{{Name: "b", Text: "x"}}},
		{Space: "p", Name: "a", Children: []*Element{{Space: "urn:r", Name: "b", Text: "y"}}},
	}}
	if !reflect.DeepEqual(e, want) {
		t.Fatalf("got %+v", e)
	}
	got := fmt.Sprintf("%s %s %s %d %d %q", e.Child("a").Attr("k"), e.ChildText("a", "b"), e.Find("b").Text,
		len(e.All("a", "b")), len(e.FindAll("b")), e.Child("none").Find("b").Attr("k"))
	if got != `1& x x 2 2 ""` {
		t.Error(got)
	}
}

func TestSubtreesOneAtATime(t *testing.T) {
	r := NewReader(strings.NewReader(`<l><r>1</r><r/><r>` + strings.Repeat("<a/>", maxSubtreeNodes+1) + `</r><r>2<br></r></l><r>3</r>`))
	var got []string
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if depth := r.Depth(); e.Name == "r" {
			e, err = r.Subtree()
			got = append(got, fmt.Sprintf("%d:%s:%t", depth, e.ChildText(), errors.Is(err, ErrLargeElement)))
		}
	}
	if want := "2:1:false 2::false 2::true 2:2:false 1:3:false"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

// endless repeats one byte.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestRefusals(t *testing.T) {
	parse(t, strings.Repeat("<a>", MaxDepth)+strings.Repeat("</a>", MaxDepth))
	for want, in := range map[string]io.Reader{
		"nesting is deeper than the limit of 100": strings.NewReader(strings.Repeat("<a>", MaxDepth+1)),
		"limit of 256 MiB":                        io.MultiReader(strings.NewReader("<a>"), endless('x')),
		"ends inside <b>":                         strings.NewReader("<a><b>text</b"),
		"ends inside a tag":                       strings.NewReader("<a x='"),
		"no XML element":                          strings.NewReader("id,title\n"),
		`unknown encoding "klingon"`:              strings.NewReader(`<?xml version="1.0" encoding="klingon"?><a/>`),
		"timeout":                                 io.MultiReader(strings.NewReader("<a>"), iotest.ErrReader(iotest.ErrTimeout)),
	} {
		if _, err := Parse(in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range texts {
		f.Add(c.xml)
	}
	f.Add(`<r xmlns:p="urn:p"><p:a k='v'/><b></b></r>`)
	f.Fuzz(func(t *testing.T, text string) {
		e, err := Parse(strings.NewReader(text))
		slow, slowErr := Parse(iotest.OneByteReader(strings.NewReader(text)))
		if !reflect.DeepEqual(e, slow) || (err == nil) != (slowErr == nil) {
			t.Fatalf("the size of the reads matters: %+v, %v and %+v, %v", e, err, slow, slowErr)
		}
		if err != nil {
			return
		}
		var escaped strings.Builder
		if err := xml.EscapeText(&escaped, []byte(e.Text)); err != nil {
			t.Fatal(err)
		}
		var strict string
		if err := xml.Unmarshal([]byte("<t>"+escaped.String()+"</t>"), &strict); err != nil || strict != e.Text || !utf8.ValidString(e.Name) {
			t.Fatalf("<%s> %q is not valid XML: %v", e.Name, e.Text, err)
		}
	})
}

func BenchmarkSubtrees(b *testing.B) {
	event := `<context-object timestamp="2026-03-01T10:00:00Z"><referent><identifier>https://example.org/1/a.pdf</identifier></referent>` +
		`<requester><info xmlns="urn:info"><hashed-ip>` + strings.Repeat("0f", 32) + `</hashed-ip><status>200</status></info></requester></context-object>`
	page := "<list>" + strings.Repeat("<record>"+strings.Repeat(event, 50)+"</record>", 100) + "</list>"
	b.SetBytes(int64(len(page)))
	for b.Loop() {
		r := NewReader(strings.NewReader(page))
		for e, err := r.Next(); err == nil; e, err = r.Next() {
			if e.Name == "record" {
				if _, err := r.Subtree(); err != nil {
					b.Fatal(err)
				}
			}
		}
	}
}
