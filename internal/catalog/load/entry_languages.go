package load

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/footfall-stats/footfall/internal/catalog"
)

// writtenAuthor is an author's name in one language, which is empty if the record does not say.
type writtenAuthor struct {
	catalog.Author
	language string
}

// oncePerPerson drops the names that repeat an author in another language. The language
// with the most names is kept whole, and each of its authors stands for at most one name
// of every other language. So namesakes stay two people.
//
// Equal names are always one author. If translated is set, the platform is known to list
// its authors once for each language, and another spelling or script is the same author too.
func oncePerPerson(written []writtenAuthor, translated bool) []catalog.Author {
	places := map[string][]int{} // by language
	var languages []string
	for i, a := range written {
		if a.language != "" {
			languages = appendNew(languages, a.language)
			places[a.language] = append(places[a.language], i)
		}
	}
	slices.SortStableFunc(languages, func(a, b string) int { return len(places[b]) - len(places[a]) })
	tests := []func(a, b spelling) bool{spelling.equals}
	if translated {
		tests = append(tests, spelling.resembles, spelling.inOtherScript)
	}
	spellings := make([]spelling, len(written))
	for _, language := range languages {
		for _, i := range places[language] {
			spellings[i] = spell(written[i].Name)
		}
	}

	var people []int
	repeated := map[int]bool{}
	for _, language := range languages {
		open, names := slices.Clone(people), places[language]
		for _, same := range tests {
			var unmatched []int
			for _, i := range names {
				at := slices.IndexFunc(open, func(person int) bool {
					return same(spellings[person], spellings[i]) && mayBeOne(written[person].Author, written[i].Author)
				})
				if at < 0 {
					unmatched = append(unmatched, i)
					continue
				}
				repeated[i] = true
				open = slices.Delete(open, at, at+1)
			}
			names = unmatched
		}
		people = append(people, names...)
	}
	var authors []catalog.Author
	for i, a := range written {
		if !repeated[i] {
			authors = append(authors, a.Author)
		}
	}
	return authors
}

// mayBeOne reports whether the repeat has no identifier that the kept author lacks.
func mayBeOne(kept, repeat catalog.Author) bool {
	return (repeat.ORCID == "" || repeat.ORCID == kept.ORCID) && (repeat.DAI == "" || repeat.DAI == kept.DAI)
}

// spelling is a name as it is compared with others.
type spelling struct {
	whole         string // in lower case
	family, given string // in plain letters
	script        *unicode.RangeTable
}

var (
	plainLetters = strings.NewReplacer("ae", "a", "oe", "o", "ue", "u", "ß", "ss", "ø", "o", "ł", "l", "ı", "i", "đ", "d")
	scripts      = []*unicode.RangeTable{unicode.Latin, unicode.Cyrillic, unicode.Greek, unicode.Arabic, unicode.Hebrew, unicode.Han}
)

func spell(name string) spelling {
	s := spelling{whole: norm.NFD.String(strings.ToLower(name))}
	family, given, _ := strings.Cut(s.whole, ",")
	s.family, s.given = plainLetters.Replace(letters(family)), plainLetters.Replace(letters(given))
	for _, script := range scripts {
		if strings.ContainsFunc(s.whole, func(r rune) bool { return unicode.Is(script, r) }) {
			s.script = script
		}
	}
	return s
}

func (s spelling) equals(other spelling) bool { return s.whole == other.whole }

// resembles reports whether two names differ only in accents, or in how far the given name is spelt out.
func (s spelling) resembles(other spelling) bool {
	return s.family == other.family && (strings.HasPrefix(s.given, other.given) || strings.HasPrefix(other.given, s.given))
}

func (s spelling) inOtherScript(other spelling) bool { return s.script != other.script }
