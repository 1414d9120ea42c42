package redact

import (
	"regexp"
	"testing"
)

// same stands for a text that is left as it is.
const same = "="

// expect also checks that a result is left as it is. It writes each token's stand-in as xNN.
func expect(t *testing.T, clean func(string) string, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if want == same {
			want = text
		}
		got := clean(text)
		if regexp.MustCompile(`\bx\d\d\b`).ReplaceAllString(got, "xNN") != want || clean(got) != got {
			t.Errorf("%s: got %q and then %q, want %q", text, got, clean(got), want)
		}
	}
}

func TestAgents(t *testing.T) {
	expect(t, Agent, map[string]string{
		"Mozilla/5.0 (Linux; Android 13; SM-G991B Build/TP1A.220624.014) AppleWebKit/537.36": same,
		"Finder/1.0 (+info@finder.example)":                                                  same,
		"Zotero/7 (mailto:j.doe+x@uni.example)":                                              "Zotero/7 (mailto:someone@uni.example)",
		"Finder/1.0 (doe-crawler@uni.example)":                                               "Finder/1.0 (crawl@uni.example)",
		"App/2 {0A1B2C3D-0000-4000-8000-00000000000F}":                                       "App/2 {xNN}",
		"App/2 5f3a9c0e7b1d4e62a8c47d90b3e1f6aa":                                             "App/2 xNN",
		"App/2 (device_id=abc; user=jdoe)":                                                   "App/2 (device_id=xNN; user=xNN)",
		"App/2 InstallId/k3j2":                                                               "App/2 InstallId/xNN",
		"App/2 Rl0rT5ii+rme7ZKg/gRILl28v2k=":                                                 "App/2 xNN",
	})
	if Agent("App sid=one") == Agent("App sid=two") {
		t.Error("two devices have become one")
	}
}

func TestReferrers(t *testing.T) {
	const own, item = "https://own.example", "/items/0a1b2c3d-0000-4000-8000-00000000000f"
	expect(t, Referrer, map[string]string{
		own + "/": same, own + "/7/": same, own + "/7/1/a.pdf": same, own + "/xmlui/handle/1/5": same,
		own + "/index.php/tides/article/view/3/4": same,
		own + item + "/request-a-copy/abc":        own + item + "/",
		own + "/view/creators/Doe.html":           own + "/view",
		own + "/cgi/search/simple":                own + "/search",
		own + "/forgot/123456":                    own + "/-",
		own + "/users/jdoe@uni.example":           own + "/-",
		own + "/users/jdoe/items/1":               own + "/-",
		"https://search.example":                  same,
		"android-app://com.google.android.gm":     same,
		"http://wiki":                             "", "http://pc.local": "", "http://nas.home.arpa": "", "http://192.0.2.1": "", "file://server.example": "",
	})
}

func TestPaths(t *testing.T) {
	expect(t, Path, map[string]string{
		"/files/5f3a9c0e7b1d4e62a8c47d90b3e1f6aa/a.pdf": same,
		"/share/annual-report-2020/a.pdf":               same,
		"logo@2x.png":                                   same,
		"/share/5f3a9c0e7b1d4e62a8c47d90b3e1f6aa/a.pdf": "/share/-/a.pdf",
		"/7/a.pdf;jsessionid=abc":                       "/7/a.pdf",
		"/%28S%28abc123%29%29/a.pdf":                    "/a.pdf",
		"/for/jdoe@uni.example/a.pdf":                   "/for/someone@uni.example/a.pdf",
	})
}
