package logfile

import "testing"

func TestOtherKind(t *testing.T) {
	for head, want := range map[string]string{
		`[Tue Mar 03 10:00:01.123456 2026] [core:error] [pid 1] [client 192.0.2.1:5] AH00126: Invalid URI in request GET /.. HTTP/1.1`: "Apache's error log",
		`2026/03/03 10:00:00 [error] 7#7: *1 open() "/x" failed, client: 192.0.2.1, request: "GET /x HTTP/1.1"`:                        "nginx's error log",
		"--a1b2c3d4-A--\n[03/Mar/2026:10:00:00 +0000] Zz 192.0.2.1 5000 192.0.2.2 443\n--a1b2c3d4-B--\nGET /x HTTP/1.1\n":              "ModSecurity's log",
		"03-Mar-2026 10:00:00.123 INFO [main] org.apache.catalina.startup.Catalina.start Server startup\n\tat a.b(C.java:1)":           "Tomcat's own log",
		`2026-03-03 10:00:00,123 INFO  a b org.dspace.app.rest.utils.DSpaceAPIRequestLoggingFilter @ Before request [GET /server/api]`: "DSpace's own log",
		`2026-03-03 10:00:00.123 INFO  (qtp1-2) [x:search] o.a.s.c.S.Request webapp=/solr path=/select status=0`:                       "Solr's own log",
		`[03-Mar-2026 10:00:00 UTC] PHP Warning:  Undefined variable in /var/www/a.php on line 200`:                                    "PHP's error log",
		`Mar  3 10:00:00 vm systemd[1]: Started cron.service.`:                                                                         "a system log",

		// Access logs in unknown formats, also among or inside the lines of other logs.
		`Mar  3 10:00:00 vm web[1]: 192.0.2.1|/id/eprint/7/|200`:                                    "",
		`2026-03-03 10:00:00 INFO access 192.0.2.1 GET /id/eprint/7/ 200`:                           "",
		"2026/03/03 10:00:00 [notice] 1#1: start worker processes\n192.0.2.1;GET;/id/eprint/7/;200": "",
		"anything else": "",
	} {
		if got := OtherKind([]byte(head)); got != want {
			t.Errorf("%s\nis %q, want %q", head, got, want)
		}
	}
}
