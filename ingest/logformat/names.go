package logformat

import "strings"

// vocabulary maps names to slots. Of the names on one row, an earlier one wins.
func vocabulary(rows map[slot]string) map[string]meaning {
	known := map[string]meaning{}
	for s, row := range rows {
		for i, name := range strings.Fields(row) {
			known[name] = meaning{s, uint8(200 - i)} //nolint:gosec // rows are short
		}
	}
	return known
}

var headers = vocabulary(map[slot]string{
	forwarded: "x-forwarded-for x-real-ip cf-connecting-ip true-client-ip x-client-ip fastly-client-ip x-original-forwarded-for x-envoy-external-address x-azure-clientip client-ip forwarded",
	host:      "host",
	referrer:  "referer referrer",
	agent:     "user-agent",
	cookies:   "cookie",
	purpose:   "sec-purpose purpose x-purpose x-moz",
})

func header(name string) meaning {
	return headers[strings.ReplaceAll(strings.ToLower(name), "_", "-")]
}

var nginxVariables = vocabulary(map[slot]string{
	peer:      "remote_addr realip_remote_addr",
	forwarded: "proxy_add_x_forwarded_for proxy_protocol_addr",
	host:      "host server_name",
	login:     "remote_user",
	request:   "request",
	method:    "request_method",
	target:    "request_uri",
	path:      "uri document_uri",
	query:     "args query_string",
	protocol:  "server_protocol",
	status:    "status",
	size:      "body_bytes_sent bytes_sent",
	instant:   "time_iso8601 time_local msec",
})

// apacheLetters holds the directives of Apache and Tomcat that need no argument.
var apacheLetters = vocabulary(map[slot]string{
	peer: "a h", host: "V v", login: "u", request: "r", method: "m", path: "U", query: "q", protocol: "H", status: "s", size: "b B O",
})

var w3cNames = vocabulary(map[slot]string{
	peer:     "c-ip c-dns",
	host:     "x-host-header cs-host",
	login:    "cs-username",
	method:   "cs-method",
	target:   "cs-uri cs-uri-stem",
	query:    "cs-uri-query",
	protocol: "cs-version cs-protocol-version",
	status:   "sc-status",
	size:     "sc-bytes bytes",
	date:     "date date-utc date-local",
	clock:    "time time-utc time-local",
	instant:  "timestamp",
})

// jsonKeys are spelled in lower case, with nothing but letters and digits.
var jsonKeys = vocabulary(map[slot]string{
	peer: "clienthost clientip remoteaddr remoteip remoteaddress remotehost clientaddr clientaddress cip sourceip downstreamremoteaddress downstreamremoteaddresswithoutport downstreamdirectremoteaddress srcip src ipaddress ip client remote realipremoteaddr",
	forwarded: "httpxforwardedfor xforwardedfor requestxforwardedfor xff forwardedfor proxyaddxforwardedfor xforwardfor httpxrealip xrealip realip httpcfconnectingip " +
		"cfconnectingip requestcfconnectingip requestxrealip httptrueclientip trueclientip requesttrueclientip httpfastlyclientip fastlyclientip " +
		"httpxclientip xclientip realclientip therealip clientrealip xenvoyexternaladdress proxyprotocoladdr xforwarded httpforwarded forwarded",
	host:     "xhostheader requesthost httphost vhost virtualhost host servername domain clientrequesthost authority",
	login:    "remoteuser clientusername userid username user",
	request:  "request requestline",
	method:   "requestmethod httprequestmethod method httpmethod csmethod verb clientrequestmethod",
	target:   "requesturi requestpath requesturl urloriginal csuristem url uri path urlpath clientrequesturi clientrequestpath",
	protocol: "serverprotocol requestprotocol clientrequestprotocol csprotocolversion csversion requestproto httpprotocol httpversion protocol proto",
	query:    "args querystring query requestquery csuriquery urlquery",
	status:   "downstreamstatus edgeresponsestatus status statuscode responsestatus responsestatuscode httpresponsestatuscode httpstatus httpstatuscode responsecode scstatus response code",
	size:     "bodybytessent downstreamcontentsize bytessent responsesize scbytes size bytes length edgeresponsebodybytes edgeresponsebytes responsebodysize responsebodybytes bodysize bodybytes responsebytes",
	referrer: "httpreferer httpreferrer httprequestreferrer requestreferer csreferer referer referrer clientrequestreferer",
	agent:    "httpuseragent requestuseragent useragent csuseragent useragentoriginal agent ua clientrequestuseragent",
	cookies:  "httpcookie requestcookie cscookie cookie cookies",
	purpose:  "httpsecpurpose requestsecpurpose secpurpose httppurpose requestpurpose purpose",
	instant:  "startutc startlocal timeiso8601 timelocal timestamp ts time datetime date msec starttime edgestarttimestamp edgeendtimestamp timestampms",
})

func jsonKey(key string) meaning {
	return jsonKeys[strings.Map(func(r rune) rune {
		if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(key))]
}
