package pages

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// DefaultLanguage is the code of the language for readers who ask for none that we have.
const DefaultLanguage = "en"

//go:embed languages/*.toml
var languageFiles embed.FS

// Language holds the texts and conventions of one file in the folder languages.
type Language struct {
	// Code is the file's name without its ending, such as de.
	Code string `toml:"-"`
	// Name is what the language calls itself.
	Name string `toml:"name"`
	// TranslationNote tells the reader who made the translation. It may be empty.
	TranslationNote    string     `toml:"translation_note"`
	ThousandsSeparator string     `toml:"thousands_separator"`
	DecimalSeparator   string     `toml:"decimal_separator"`
	PercentSign        string     `toml:"percent_sign"`
	DayFormat          string     `toml:"day_format"`
	FirstDayFormat     string     `toml:"first_day_format"`
	ShortDayFormat     string     `toml:"short_day_format"`
	MonthFormat        string     `toml:"month_format"`
	Months             [12]string `toml:"months"`
	ShortMonths        [12]string `toml:"short_months"`
	// BadgeWidths holds the width in pixels of each text that labels a badge.
	BadgeWidths map[string]int    `toml:"badge_widths"`
	Texts       map[string]string `toml:"texts"`

	tag       language.Tag
	countries display.Namer // nil if the countries have no names in this language
}

// languages returns all languages in the order of their codes. The files are read on
// first use, so that commands which show no page do not pay for them.
var languages = sync.OnceValue(func() []*Language {
	all, err := readLanguages(languageFiles)
	if err != nil {
		panic(err) // The files are part of the program, and a test reads them.
	}
	return all
})

func readLanguages(files fs.FS) ([]*Language, error) {
	names, err := fs.Glob(files, "languages/*.toml")
	if err != nil {
		return nil, fmt.Errorf("listing the languages: %w", err)
	}
	var all []*Language
	for _, name := range names {
		l, err := readLanguage(files, name)
		if err != nil {
			return nil, fmt.Errorf("reading %s: %w", name, err)
		}
		all = append(all, l)
	}
	return all, nil
}

func readLanguage(files fs.FS, name string) (*Language, error) {
	l := &Language{Code: strings.TrimSuffix(path.Base(name), ".toml")}
	tag, err := language.Parse(l.Code)
	if err != nil {
		return nil, fmt.Errorf("the file is not named after a language's code: %w", err)
	}
	l.tag = tag
	l.countries = display.Regions(tag)
	content, err := fs.ReadFile(files, name)
	if err != nil {
		return nil, err
	}
	return l, toml.NewDecoder(bytes.NewReader(content)).DisallowUnknownFields().Decode(l)
}

// LanguageCodes returns the codes of all languages, sorted.
func LanguageCodes() (codes []string) {
	for _, l := range languages() {
		codes = append(codes, l.Code)
	}
	return codes
}

// FindLanguage returns the language for a tag such as de, de-CH or pt_BR, or nil if there is none.
func FindLanguage(tag string) *Language {
	base, _, _ := strings.Cut(strings.ReplaceAll(tag, "_", "-"), "-")
	for _, code := range [...]string{tag, base} {
		for _, l := range languages() {
			if strings.EqualFold(code, l.Code) {
				return l
			}
		}
	}
	return nil
}

// acceptedLanguage returns the best language for an Accept-Language header.
func acceptedLanguage(header string) *Language {
	const longestHeader = 256
	tags, _, _ := language.ParseAcceptLanguage(header[:min(len(header), longestHeader)])
	for _, tag := range tags {
		if l := FindLanguage(tag.String()); l != nil {
			return l
		}
	}
	return FindLanguage(DefaultLanguage)
}

// Text returns a text with its placeholders filled in. It panics for an unknown key,
// which is a fault in the program.
func (l *Language) Text(key string, args ...any) string {
	text, ok := l.Texts[key]
	if !ok {
		panic("languages/" + l.Code + ".toml has no text " + key)
	}
	if len(args) == 0 {
		return text
	}
	return fmt.Sprintf(text, args...)
}

func (l *Language) standardTitle(name string) string { return l.Text("standard." + name) }
