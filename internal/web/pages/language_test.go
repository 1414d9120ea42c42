package pages

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/filter"
	"github.com/footfall-stats/footfall/internal/monitor"
)

var placeholder = regexp.MustCompile(`%(?:\.\d+)?(?:\[(\d+)\])?(.?)`)

// placeholders returns the verb that a text applies to each argument, by the argument's number.
func placeholders(text string) map[int]string {
	verbs := map[int]string{}
	argument := 0
	for _, m := range placeholder.FindAllStringSubmatch(text, -1) {
		if m[2] == "%" {
			continue
		}
		argument++
		if m[1] != "" {
			argument, _ = strconv.Atoi(m[1])
		}
		verbs[argument] = m[2]
	}
	return verbs
}

// entries returns all that a language's file must give, by a name for messages.
func entries(l *Language) map[string]string {
	all := maps.Clone(l.Texts)
	all["name"] = l.Name
	all["thousands_separator"] = l.ThousandsSeparator
	all["decimal_separator"] = l.DecimalSeparator
	all["percent_sign"] = l.PercentSign
	all["day_format"] = l.DayFormat
	all["first_day_format"] = l.FirstDayFormat
	all["short_day_format"] = l.ShortDayFormat
	all["month_format"] = l.MonthFormat
	for i := range l.Months {
		all["month "+strconv.Itoa(i+1)] = l.Months[i]
		all["short month "+strconv.Itoa(i+1)] = l.ShortMonths[i]
	}
	for label, width := range l.BadgeWidths {
		all["badge width of "+label] = strconv.Itoa(width)
	}
	return all
}

// differences compares a language with the default one.
func differences(l *Language) (found []string) {
	english := entries(FindLanguage(DefaultLanguage))
	own := entries(l)
	for key, text := range english {
		if own[key] == "" {
			found = append(found, "lacks "+key)
		} else if !maps.Equal(placeholders(own[key]), placeholders(text)) {
			found = append(found, "has other placeholders in "+key)
		}
	}
	for key := range own {
		if _, ok := english[key]; !ok {
			found = append(found, "alone has "+key)
		}
	}
	slices.Sort(found)
	return found
}

func TestEveryLanguageHasEveryText(t *testing.T) {
	for _, l := range languages() {
		for _, difference := range differences(l) {
			t.Errorf("%s.toml %s", l.Code, difference)
		}
	}
}

func TestANewLanguageIsOneFileWhoseFaultsAreFound(t *testing.T) {
	english, err := languageFiles.ReadFile("languages/en.toml")
	if err != nil {
		t.Fatal(err)
	}
	french := strings.NewReplacer(`"site.skip" =`, `"site.skipp" =`, "Page %s of %s", "Page %s", `, "December"`, "", "%s, id %d", "%[2]d, %[1]s").Replace(string(english))
	added, err := readLanguages(fstest.MapFS{"languages/fr.toml": {Data: []byte(french)}})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"alone has site.skipp", "has other placeholders in table.page", "lacks month 12", "lacks site.skip"}
	if got := differences(added[0]); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := added[0].country("AT"); got != "Autriche" {
		t.Errorf("Austria is called %q", got)
	}
}

// anyNumber stands for a number of arguments that the test cannot tell.
const anyNumber = -1

func needText(t *testing.T, place, key string, arguments int) {
	t.Helper()
	text, ok := FindLanguage(DefaultLanguage).Texts[key]
	if !ok {
		t.Errorf("%s: no text has the key %s", place, key)
	} else if n := len(placeholders(text)); arguments != anyNumber && n != arguments {
		t.Errorf("%s: the text %s has %d placeholders for %d arguments", place, key, n, arguments)
	}
}

func TestTemplatesUseOnlyTextsThatExist(t *testing.T) {
	files, _ := fs.Glob(templates, "templates/*")
	for _, file := range files {
		source, _ := templates.ReadFile(file)
		for _, m := range regexp.MustCompile(`\bt "([^"]+)"`).FindAllSubmatch(source, -1) {
			needText(t, file, string(m[1]), anyNumber)
		}
	}
}

func TestCodeUsesOnlyTextsThatExist(t *testing.T) {
	names, _ := filepath.Glob("*.go")
	calls := 0
	for _, name := range append(names, "../badge.go") {
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok {
				for key, arguments := range textsOfCall(call) {
					needText(t, name, key, arguments)
					calls++
				}
			}
		}
	}
	if calls < 100 {
		t.Errorf("only %d uses of texts were found; has the method that gives a text been renamed?", calls)
	}
}

// textsOfCall returns the keys that a call names literally, each with its number of arguments.
func textsOfCall(call *ast.CallExpr) map[string]int {
	method, ok := call.Fun.(*ast.SelectorExpr)
	if !ok {
		return nil
	}
	used := map[string]int{}
	for i, argument := range call.Args {
		literal, ok := argument.(*ast.BasicLit)
		if !ok {
			continue
		}
		key := strings.Trim(literal.Value, `"`)
		switch name := method.Sel.Name; {
		case name == "statements":
			used["method."+key] = 0
			used["method."+key+".is"] = 0
		case i > 0:
		case name == "text" || name == "Text":
			used[key] = len(call.Args) - 1
		case name == "statement":
			used["method."+key] = 0
			used["method."+key+".is"] = len(call.Args) - 1
		case name == "missing":
			used["missing."+key] = 1
		}
	}
	return used
}

func TestEveryRuleAndStandardHasItsTexts(t *testing.T) {
	for _, rule := range filter.Rules() {
		needText(t, "a rule", "method.rule."+rule.String(), 0)
		needText(t, "a rule", "method.rule."+rule.String()+".is", len(rule.Thresholds()))
	}
	for _, s := range counter.Standards() {
		d := s.Definition()
		for _, key := range []string{"standard." + s.Name(), "rule." + s.Name(), "method.source." + s.Name(), "method.user." + d.User, "method.repeats." + d.Repeats} {
			needText(t, s.Name(), key, anyNumber)
		}
	}
}

func TestEveryKindOfProblemHasItsText(t *testing.T) {
	for _, kind := range monitor.Kinds {
		needText(t, "a problem", "admin.problem."+string(kind), 0)
	}
}

// The program puts these keys together from parts, so the search of its source does not find them.
func TestComposedKeysHaveTexts(t *testing.T) {
	const lists = "trend documents authors collections countries referrers files standards copies change months repositories rising types years arrivals also-read robots"
	for prefix, endings := range map[string]string{
		"list.":             lists,
		"column.":           lists + " earlier",
		"unnamed.":          "countries referrers files types years",
		"arrival.":          "search-engine scholarly-search ai-assistant repository feed social direct other unknown",
		"purpose.":          "search-engine ai-crawler ai-assistant other unknown",
		"by.":               "automatic day month year",
		"wrong.":            "standard from until by format page list collection",
		"explanation.":      "status robot logec-robots-txt logec-address logec-network incomplete incomplete.is repeat other-source other-source.is not-document not-document.is same-view same-view.is",
		"method.":           "seconds seconds.one minutes minutes.one hours hours.one",
		"method.sources.":   "log tracker platform",
		"method.retention.": "days days.one months months.one",
		"admin.lines.":      "stored sent duplicate ignored unreadable",
		"copies.":           "one many",
		"documents.":        "one many",
		"admin.unit.":       "bytes messages",
		"admin.state.":      "running ended dead",
	} {
		for ending := range strings.FieldsSeq(endings) {
			needText(t, "a composed key", prefix+ending, anyNumber)
		}
	}
}
