package oaiclient

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

const identifyAnswer = `<OAI-PMH><Identify><repositoryName>Papers</repositoryName></Identify></OAI-PMH>`

func findFrom(t *testing.T, page string, site http.HandlerFunc) (*Client, error) {
	t.Helper()
	server := httptest.NewServer(site)
	t.Cleanup(server.Close)
	client, err := New(server.URL + page)
	if err != nil {
		t.Fatal(err)
	}
	return client.Find(t.Context())
}

func TestFindFromAnyPage(t *testing.T) {
	// Each line has a page, the path to be found, and the site's other OAI-PMH paths.
	for line := range strings.Lines(`/ /server/oai/request
		/entities/publication/on-tides /server/oai/request
		/xmlui/handle/10/1 /oai/request
		/id/eprint/7/ /cgi/oai2
		/7/1/paper.pdf /cgi/oai2
		/ /index.php/index/oai /index.php/geo/oai
		/ojs/ /ojs/index.php/index/oai
		/ojs/index.php /ojs/index.php/index/oai
		/ojs/index.php/geo/en/article/view/12 /ojs/index.php/geo/oai /ojs/index.php/index/oai
		/geo/issue/archive /geo/oai /index/oai
		/index.php/server/preprint/view/3 /index.php/server/oai
		/index.php/press/catalog/book/3 /index.php/press/oai
		/records/abcde-12345 /oai2d
		/dataset.xhtml?persistentId=doi:10.5/AB /oai
		/concern/articles/1?locale=en /catalog/oai
		/opus4-uni/frontdoor/index/index/docId/4 /opus4-uni/oai
		/mir/receive/mir_mods_00000001 /mir/servlets/OAIDataProvider
		/oai /oai/request
		/harvest /harvest /oai`) {
		words := strings.Fields(line)
		for _, otherwise := range []int{http.StatusOK, http.StatusNotFound} {
			found, err := findFrom(t, words[0], func(w http.ResponseWriter, r *http.Request) {
				for _, path := range words[1:] {
					if r.URL.Path == path && r.URL.RawQuery == "verb=Identify" {
						fmt.Fprint(w, identifyAnswer)
						return
					}
				}
				w.WriteHeader(otherwise)
				fmt.Fprint(w, "<!doctype html><html><body>Welcome")
			})
			if err != nil || found.URL().Path != words[1] {
				t.Errorf("from %s: found %v, %v", words[0], found, err)
			}
		}
	}
}

func TestFindStaysOnItsHost(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		t.Error("another server was asked")
		fmt.Fprint(w, identifyAnswer)
	}))
	defer other.Close()
	_, err := findFrom(t, "/", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, other.URL+r.URL.RequestURI(), http.StatusFound)
	})
	if err == nil || !strings.Contains(err.Error(), "found no OAI-PMH") || !strings.Contains(err.Error(), "redirects to "+other.URL) {
		t.Errorf("got %v", err)
	}
}

func TestFindPassesOverPathsThatFail(t *testing.T) {
	found, err := findFrom(t, "/", func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/oai2d":
			fmt.Fprint(w, identifyAnswer)
		case "/oai":
			fmt.Fprint(w, `{"status":"ERROR"}`)
		default:
			w.WriteHeader(http.StatusInternalServerError)
		}
	})
	if err != nil || found.URL().Path != "/oai2d" {
		t.Errorf("found %v, %v", found, err)
	}
}
