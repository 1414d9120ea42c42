package report

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

const (
	unspecified = "Unspecified" // nothing is known of the type
	other       = "Other"       // the type is known, and COUNTER has none like it
)

// itemTypes are the Data_Types that an item can have.
var itemTypes = []string{
	"Article", "Audiovisual", "Book_Segment", "Conference_Item", "Database_Full_Item", "Dataset", "Image",
	"Interactive_Resource", "Multimedia", "News_Item", other, "Patent", "Reference_Item", "Report", "Software",
	"Sound", "Standard", "Thesis_or_Dissertation", unspecified,
}

// typeRules map the types of info:eu-repo, COAR, DINI, DataCite, DSpace and EPrints,
// reduced to their letters and digits. The first rule that matches decides.
var typeRules = []struct {
	dataType string
	words    string // a regular expression
	coar     string // concept ids
}{
	{unspecified, `^(|text|unknown|unspecified|undefined|na|none|publication)$`, "c_18cf"},
	{"Thesis_or_Dissertation", `thes[ie]s|dissertation|habilitation|^(t[eh]+s(e|is|i)|etd|phd)$|^(bachelor|master|diplom|magister|doktor)arbeit$`, "c_46ec c_7a1f c_bdcc c_db06"},
	{"Conference_Item", `conference|proceeding|konferenz|poster|^presentation$`, "c_c94f c_5794 c_18cp c_6670 c_18co R60J-J5BD c_f744"},
	{"News_Item", `newspaper|magazine|newsitem|newsletter|pressitem|pressrelease|contributionto(a)?periodical`, "c_998f"},
	{"Reference_Item", `encyclop|dictionary|reference(entry|item|work)`, ""},
	{"Article", `article|artikel|art[ií]culo|artigo|preprint|postprint|editorial|review$|datapaper|softwarepaper|journalpaper|contributiontojournal|lettertotheeditor|corrigendum`,
		"c_6501 c_2df8fbb1 c_dcae04bc c_beb9 c_3e5a c_545b c_b239 c_816b c_7acd c_ba08 c_efa0"},
	// EPrints' monographs are its technical reports and working papers.
	{"Report", `report|workingpaper|discussionpaper|^monograph$|deliverable|memorandum|brief$|technicaldocumentation|technicalnote|bericht|arbeitspapier`,
		"c_93fc c_8042 c_71bd c_18gh c_18ws c_18hj c_18op c_186u c_18wq c_18wz c_18ww c_ba1f"},
	{"Software", `software|sourcecode|computationalnotebook`, "c_5ce6 c_c950"},
	{other, `notebook|managementplan`, ""},
	// The Code counts a whole book as one segment.
	{"Book_Segment", `book|chapter|monogra|editedvolume|^buch|sammelband`, "c_2f33 c_3248"},
	{"Dataset", `dataset|data$|database|forschungsdaten`,
		"c_ddb1 ACF7-8YT9 c_cb28 FXF3-D3G7 AM6W-6QAW 63NG-B465 A8F1-NPV9 2H0M-X761 DD58-GFSX FF4C-28RK CQMR-7K63 W2XT-7017"},
	{"Audiovisual", `video|movingimage|audiovisual|animation|^film$`, "c_8a7e c_12ce"},
	{"Sound", `sound|audio|^recording|podcast`, "c_18cc"},
	{"Image", `image|photo|^maps?$|cartographic|figure|drawing|^planorblueprint$`, "c_c513 c_ecc8 c_12cc c_12cd"},
	{"Interactive_Resource", `interactive|website`, "c_e9a0 c_7ad9"},
	{"Multimedia", `multimedia|mixedmaterial`, ""},
	{"Patent", `patent`, "c_15cd"},
	{"Standard", `^(standards?|norm)$`, ""},
}

var typePatterns = sync.OnceValue(func() (patterns []*regexp.Regexp) {
	for _, rule := range typeRules {
		pattern := rule.words
		for id := range strings.FieldsSeq(rule.coar) {
			pattern += "|^" + alphanumerics(id) + "$"
		}
		patterns = append(patterns, regexp.MustCompile(pattern))
	}
	return patterns
})

// dataTypeOf returns the Data_Type of a document with a type in its repository's words.
func dataTypeOf(documentType string) string {
	if strings.Contains(documentType, "://") || strings.HasPrefix(documentType, "info:") {
		documentType = strings.TrimRight(documentType, "/")
		documentType = documentType[strings.LastIndexAny(documentType, "/#")+1:]
	}
	word := alphanumerics(strings.TrimPrefix(documentType, "doc-type:"))
	for i, pattern := range typePatterns() {
		if pattern.MatchString(word) {
			return typeRules[i].dataType
		}
	}
	return other
}

func alphanumerics(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}
