package logformat

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

const maxItems = 96

var (
	combinedFormat = &Format{"combined", func(_ *Parser, line []byte, r *Record) Field { return parseCombined(line, r) }}
	autoFormat     = &Format{Name: "auto"}
	jsonFormat     = &Format{"json", parseJSON}
	w3cFormat      = &Format{"w3c", parseW3C}
	haproxyFormat  = &Format{"haproxy", captures(nil).parse}
	payaraFormat   = &Format{"payara", parsePayara}
	bunnyFormat    = &Format{"bunny", parseBunny}
	envoyFormat    = builtIn("envoy", `[$time_iso8601] "$request" $status $flags $received $bytes_sent $duration $wait "$http_x_forwarded_for" "$http_user_agent" "$id" "$host"`)
	albFormat      = builtIn("alb", "$type "+balancer)
	elbFormat      = builtIn("elb", balancer)
	// Apache's own ssl_request log has no status. The format is known only so that
	// the message can name the missing field.
	sslRequestFormat = builtIn("ssl_request", `[$time_local] $remote_addr $protocol $cipher "$request" $status $bytes_sent`)
)

const balancer = `$time_iso8601 $name $remote_addr $target $wait $work $answer $status $target_status $received $bytes_sent "$request" "$http_user_agent"`

var named = map[string]*Format{
	"auto": autoFormat, "traefik": autoFormat,
	"combined": combinedFormat, "common": combinedFormat, "vhost_combined": combinedFormat, "vhost_common": combinedFormat,
	"apache": combinedFormat, "nginx": combinedFormat, "tomcat": combinedFormat,
	"w3c": w3cFormat, "iis": w3cFormat, "cloudfront": w3cFormat,
	"json": jsonFormat, "caddy": jsonFormat,
	"alb": albFormat, "elb": elbFormat, "haproxy": haproxyFormat,
	"payara": payaraFormat, "glassfish": payaraFormat, "bunny": bunnyFormat, "bunnycdn": bunnyFormat, "envoy": envoyFormat,
}

func builtIn(name, text string) *Format {
	t := &template{unescape: (*Record).text}
	t.addNginx(text)
	if err := t.finish(); err != nil {
		panic(err)
	}
	return &Format{name, t.parse}
}

const givenName = "the given format"

var nginxVariable = regexp.MustCompile(`\$(?:\{(\w+)\}|(\w+))`)

// Compile takes a format's name, the format string of Apache, Tomcat or nginx,
// alone or in its directive, a W3C #Fields line, or "haproxy:" and the names of
// the captured headers with | between them.
func Compile(text string) (*Format, error) {
	text = strings.TrimSpace(text)
	if format := named[strings.ToLower(text)]; format != nil {
		return format, nil
	}
	if strings.Contains(text, "%datetime%") {
		return payaraFormat, nil
	}
	var v values
	if names, ok := strings.CutPrefix(text, "haproxy:"); ok {
		var c captures
		for name := range strings.SplitSeq(strings.Trim(names, " {}"), "|") {
			c = append(c, header(strings.TrimSpace(name)))
		}
		return &Format{haproxyFormat.Name, c.parse}, nil
	}
	if names, ok := strings.CutPrefix(text, fieldsDirective); ok {
		l := newLayout(names)
		for _, m := range l.columns {
			v.logged[m.slot] = true
		}
		return &Format{givenName, l.parse}, missingFieldError(v.missingField(), map[Field]string{TimeField: "date and time", ClientField: "c-ip", RequestField: "cs-uri-stem", StatusField: "sc-status"})
	}
	text, escape := unquote(text)
	t := &template{unescape: (*Record).text}
	if escape == "none" {
		t.unescape = func(_ *Record, field []byte) []byte { return field }
	} else if escape == "json" || strings.HasPrefix(text, "{") {
		t.unescape = (*Record).jsonText
	}
	hints := map[Field]string{TimeField: "%t", ClientField: "%h", RequestField: `"%r"`, StatusField: "%>s"}
	switch variables := len(nginxVariable.FindAllString(text, -1)); {
	case variables > strings.Count(text, "%"):
		t.addNginx(text)
		hints = map[Field]string{TimeField: "$time_local", ClientField: "$remote_addr", RequestField: `"$request"`, StatusField: "$status"}
	case strings.Contains(text, "%"):
		if err := t.addApache(text); err != nil {
			return nil, err
		}
	case named[text] != nil:
		return named[text], nil
	default:
		return nil, fmt.Errorf("this is no format. Give the server's LogFormat or log_format line, in single quotes in a shell, or one of %s",
			strings.Join(slices.Sorted(maps.Keys(named)), ", "))
	}
	for _, it := range t.items {
		v.logged[it.slot] = true
	}
	if err := missingFieldError(v.missingField(), hints); err != nil {
		return nil, err
	}
	return &Format{givenName, t.parse}, t.finish()
}

func missingFieldError(field Field, hints map[Field]string) error {
	if field == None {
		return nil
	}
	name := field.String()
	if field == RequestField {
		name = "request or path"
	}
	return fmt.Errorf("the format has no %s field, without which nothing can be counted. Have the server log %s", name, hints[field])
}

var (
	directive     = regexp.MustCompile(`(?is)^(?:LogFormat\s+|CustomLog\s+(?:"[^"]*"|\S+)\s+|(?:log_format\s+[\w.-]+\s+)?escape=(\w+)\s+|log_format\s+[\w.-]+\s+)(.*)$`)
	tomcatPattern = regexp.MustCompile(`(?s)^(?:<Valve\s.*?)?\bpattern\s*=\s*(?:"([^"]*)"|'([^']*)')`)
	quotedString  = regexp.MustCompile(`(?s)^\s*(?:#[^\n]*\n\s*)*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)')`)
	afterStrings  = regexp.MustCompile(`^\s*[\w.=!-]*\s*;?\s*(?:#.*)?$`)
	configEscapes = strings.NewReplacer("\\\r\n", "", "\\\n", "", `\"`, `"`, `\'`, `'`, `\t`, "\t", `\n`, "", `\\`, `\`, "&quot;", `"`, "&#9;", "\t", "&amp;", "&")
)

// unquote returns the format string in a line of a server's configuration, and nginx's escape parameter.
func unquote(text string) (format, escape string) {
	if m := tomcatPattern.FindStringSubmatch(text); m != nil {
		return configEscapes.Replace(m[1] + m[2]), ""
	}
	whole := directive.FindStringSubmatch(text)
	if whole != nil {
		escape = whole[1]
		text = strings.TrimPrefix(whole[2], "\\\n")
	}
	rest, count := text, 0
	for m := quotedString.FindStringSubmatch(rest); m != nil; m = quotedString.FindStringSubmatch(rest) {
		format += m[1] + m[2]
		rest = rest[len(m[0]):]
		count++
	}
	// Without a directive, several texts in double quotes are fields of the format itself.
	if count == 0 || whole == nil && (!afterStrings.MatchString(rest) || count > 1 && text[0] == '"') {
		format = text
	}
	return strings.TrimSpace(configEscapes.Replace(format)), escape
}

func (t *template) literal(text string) {
	if len(t.items) == 0 {
		t.start = append(t.start, text...)
		return
	}
	last := &t.items[len(t.items)-1]
	last.delimiter = append(last.delimiter, text...)
}

func (t *template) add(it item) {
	if it.slot == instant {
		it.width = func(s []byte) int {
			_, n := readInstant(s, nil)
			return n
		}
	}
	t.items = append(t.items, it)
}

func (t *template) addNginx(text string) {
	from := 0
	for _, at := range nginxVariable.FindAllStringIndex(text, -1) {
		t.literal(text[from:at[0]])
		from = at[1]
		name := strings.Trim(text[at[0]:at[1]], "${}")
		if cookie, ok := strings.CutPrefix(name, "cookie_"); ok {
			t.add(item{cookie: []byte(cookie)})
		} else if sent, ok := strings.CutPrefix(name, "http_"); ok {
			t.add(item{meaning: header(sent), anyText: header(sent).slot == unused})
		} else if name != "is_args" || !strings.HasPrefix(text[from:], "$") {
			t.add(item{meaning: nginxVariables[strings.ToLower(name)], anyText: strings.Contains(name, "_http_") || strings.HasSuffix(name, "_dn")})
		}
	}
	t.literal(text[from:])
}

// finish decides where a field ends if no text separates it from the next one.
func (t *template) finish() error {
	for i := 0; i+1 < len(t.items); i++ {
		it, next := &t.items[i], t.items[i+1]
		switch {
		case it.slot == peer && string(it.delimiter) == ":": // a port follows, and IPv6 has colons of its own
			it.width = beforePort
		case len(it.delimiter) > 0 || it.width != nil:
		case (it.slot == path || it.slot == target) && next.slot == query, it.slot == unused && next.slot == unused:
			it.withQuery = next.slot == query
			it.delimiter = next.delimiter
			t.items = slices.Delete(t.items, i+1, i+2)
			i--
		case next.slot == path || next.slot == target:
			it.width = func(s []byte) int { return max(bytes.IndexByte(s, '/'), 0) }
		default:
			return fmt.Errorf("nothing parts fields %d and %d of the format, so they cannot be told apart. Have the server log a space between them", i+1, i+2)
		}
	}
	if len(t.items) > maxItems {
		return errors.New("the format has too many fields. Leave out those after the last one that Footfall reads")
	}
	before := t.start
	for i := range t.items {
		it := &t.items[i]
		it.quoted = bytes.HasSuffix(before, []byte(`"`)) && bytes.HasPrefix(it.delimiter, []byte(`"`))
		before = it.delimiter
	}
	return nil
}

// beforePort returns the length of the longest leading address that a colon follows, or else of the first word.
func beforePort(s []byte) int {
	const longest = len("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255:")
	for i := min(len(s), longest) - 1; i > 0; i-- {
		if s[i] == ':' && isHops(s[:i]) {
			return i
		}
	}
	return max(bytes.IndexByte(s, ':'), 0)
}
