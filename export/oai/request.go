package oai

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A protocolError is an error that OAI-PMH defines. Its text never repeats what a harvester
// sent, which may be a misplaced password.
type protocolError struct{ code, text string }

func (r *protocolError) Error() string { return r.code + ": " + r.text }

func badArgument(text string) *protocolError { return &protocolError{"badArgument", text} }

var (
	errBadVerb     = &protocolError{"badVerb", "Give one verb: Identify, ListMetadataFormats, ListSets, ListIdentifiers, ListRecords or GetRecord."}
	errBadToken    = &protocolError{"badResumptionToken", "This server did not issue that resumptionToken for this verb. Start the list again."}
	errFormat      = &protocolError{"cannotDisseminateFormat", "There is no such metadataPrefix. ListMetadataFormats names them."}
	errNoID        = &protocolError{"idDoesNotExist", "No record has that identifier. ListIdentifiers names them."}
	errNoRecords   = &protocolError{"noRecordsMatch", "No record matches these arguments."}
	errNoFormats   = &protocolError{"noMetadataFormats", "The record is deleted in every format."}
	errNoHierarchy = &protocolError{"noSetHierarchy", "There are no sets yet."}
)

const (
	argVerb       = "verb"
	argIdentifier = "identifier"
	argPrefix     = "metadataPrefix"
	argFrom       = "from"
	argUntil      = "until"
	argSet        = "set"
	argToken      = "resumptionToken"
	// argHarvester is no part of the protocol, but OA-Statistik sends it.
	argHarvester = "harvesterIdentifier"

	specChars = `[A-Za-z0-9\-_.!~*'()]+`
)

var (
	prefixSyntax = regexp.MustCompile(`^` + specChars + `$`)
	setSyntax    = regexp.MustCompile(`^` + specChars + `(:` + specChars + `)*$`)
	// uriSyntax takes only what is sure to be valid as the request's attribute.
	uriSyntax = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]*:(//[A-Za-z0-9.-]+/|` + uriChar + `)(` + uriChar + `|[/?])*|[A-Za-z0-9._-]+)$`)
)

const uriChar = `([A-Za-z0-9\-_.!~*'();:@&=+$,]|%[0-9A-Fa-f]{2})`

// request is a call whose verb and arguments are legal.
type request struct {
	verb        verb
	args        url.Values
	from, until time.Time
	now         time.Time // the responseDate
	baseURL     string
}

// parse checks a query string. It fails with badVerb or badArgument only, and
// leaves args nil then.
func (r *request) parse(query string) *protocolError {
	args, err := url.ParseQuery(query)
	v, known := verbNamed(args.Get(argVerb))
	if !known || len(args[argVerb]) != 1 {
		return errBadVerb
	}
	if err != nil {
		return badArgument("The arguments are not URL-encoded.")
	}
	args.Del(argHarvester)
	if refused := v.checkArguments(args); refused != nil {
		return refused
	}
	if args.Has(argPrefix) && !prefixSyntax.MatchString(args.Get(argPrefix)) {
		return badArgument("The metadataPrefix holds characters that the protocol does not allow.")
	}
	if args.Has(argSet) && !setSyntax.MatchString(args.Get(argSet)) {
		return badArgument("The set is no setSpec. ListSets names them.")
	}
	if refused := r.parseRange(args.Get(argFrom), args.Get(argUntil)); refused != nil {
		return refused
	}
	r.verb = v
	r.args = args
	return nil
}

// checkArguments checks which arguments are given, and how often.
func (v verb) checkArguments(args url.Values) *protocolError {
	legal := slices.Concat([]string{argVerb}, v.required, v.optional)
	for name := range args {
		if !slices.Contains(legal, name) {
			return badArgument(fmt.Sprintf("%s takes no argument but %s.", v.name, strings.Join(legal, ", ")))
		}
	}
	for _, name := range legal {
		switch values := args[name]; {
		case len(values) > 1:
			return badArgument("The argument " + name + " is repeated.")
		case len(values) == 1 && values[0] == "":
			return badArgument("The argument " + name + " is empty.")
		case len(values) == 0 && slices.Contains(v.required, name) && !args.Has(argToken):
			return badArgument(v.name + " needs the argument " + name + ".")
		}
	}
	if args.Has(argToken) && len(args) > 2 {
		return badArgument("A resumptionToken goes with the verb alone.")
	}
	return nil
}

func (r *request) parseRange(from, until string) *protocolError {
	const forms = " is no date. Write YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ."
	var ok bool
	r.from, ok = parseDate(from)
	if !ok {
		return badArgument("The argument from" + forms)
	}
	r.until, ok = parseDate(until)
	if !ok {
		return badArgument("The argument until" + forms)
	}
	if len(until) == len(time.DateOnly) {
		r.until = r.until.Add(24*time.Hour - time.Second)
	}
	switch {
	case from == "" || until == "":
	case len(from) != len(until):
		return badArgument("Give from and until both as days or both with seconds.")
	case r.from.After(r.until):
		return badArgument("The argument from is later than until.")
	}
	return nil
}

// parseDate returns the zero time for an empty string.
func parseDate(s string) (t time.Time, ok bool) {
	if s == "" {
		return t, true
	}
	layout := secondsLayout
	if len(s) == len(time.DateOnly) {
		layout = time.DateOnly
	}
	// Parse alone would also take fractions, one-digit hours and the year 0.
	t, err := time.Parse(layout, s)
	return t, err == nil && t.Year() > 0 && t.Format(layout) == s
}

// echo writes the request element. It has no attributes after badVerb and
// badArgument, and none for an identifier that would make the response invalid.
func (r *request) echo(x *markup) {
	x.raw("<request")
	for _, name := range [...]string{argVerb, argIdentifier, argPrefix, argFrom, argUntil, argSet, argToken} {
		if value := r.args.Get(name); value != "" && (name != argIdentifier || uriSyntax.MatchString(value)) {
			x.attribute(name, value)
		}
	}
	x.raw(">")
	x.text(r.baseURL)
	x.raw("</request>\n")
}
