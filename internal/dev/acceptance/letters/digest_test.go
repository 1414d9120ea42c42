package letters

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const (
	anna         = "anna@example.org"
	ben          = "ben@example.org"
	twoOfTheSite = "email,author\n" + anna + "\n" + ben + "\n"
)

func TestLettersArriveOnceAndWrongRowsAreNamed(t *testing.T) {
	t.Parallel()
	recipients := `email,author,collection,language
anna@example.org,"Müller, Anna",,de
no address,,,
gone@example.org,,,
ben@example.org,,` + oddName + `,
stranger@example.org,Nobody,,
head@example.org,,,
ANNA@example.org,Anna Müller,,
`
	s := newSite(t, testenv.NewFootfall(t, ""), recipients, "")
	server := s.mailServer("starttls", "")
	holds(t, s.ends(1, "digest"), "no letter goes out for "+month(1).Format("2006-01"))
	s.closeMonth()
	holds(t, s.ends(1, "digest", "--dry-run"), "4 letters to send", "line 2, to "+anna, "line 3: the column", "Downloads 2, Aufrufe 1")
	server.got()

	holds(t, s.ends(1, "digest"), "3 letters sent now", "line 3: the column", "line 4: the mail server refused the letter: 550", "line 6: the catalog has no such author")
	holds(t, s.ends(1, "digest"), "0 letters sent now, and 3 before")
	letters := server.got(anna, ben, "head@example.org")
	holds(t, letters[0].Text, "Müller, Anna", ": Downloads 2, Aufrufe 1", ": Downloads 1, Aufrufe 0", oddTitle, "abzubestellen", "https://library.example/usage/authors/")
	last := month(1).Format("January 2006")
	for i, heading := range []string{oddName, "All documents"} {
		l := letters[i+1]
		holds(t, strings.ReplaceAll(l.Headers["Subject"], "\u2060", ""), "Usage in "+last+": "+heading)
		holds(t, l.Headers["From"], "Bücherei <Nord>")
		holds(t, l.Headers["List-Unsubscribe"], "<mailto:usage@library.example?")
		holds(t, l.Text, last+": downloads 3, views 1", "To stop it, reply to it or write to usage@library.example.")
		holds(t, l.HTML, "&lt;script&gt;", "Bücherei &lt;Nord&gt;", "#ffcc00", "To stop it", `src="cid:logo@footfall"`)
		holds(t, fmt.Sprint(l.Images), "<logo@footfall>")
		lacks(t, l.HTML, "<script", "<b>", `src="http`, "ZgotmplZ")
	}

	holds(t, s.ends(1, "status"), "3 rows got no letter", "line 3")
	s.write("recipients.csv", "email,author\ngone@example.org\n")
	s.ends(1, "digest")
	holds(t, s.ends(1, "status"), "no such user")
	files, _ := filepath.Glob(filepath.Join(s.Dir, "footfall.db*"))
	for _, file := range files {
		lacks(t, testenv.Read(t, file), "@example.org", password)
	}
}

func TestLettersInEachRecipientsLanguage(t *testing.T) {
	t.Parallel()
	const head = "head@example.org"
	recipients := "email,author,language\n" + anna + ",,es-419\n" + ben + ",,pt_BR\n" + head + ",,Français\n"
	s := newSite(t, testenv.NewFootfall(t, ""), recipients, "")
	server := s.mailServer("starttls", "")
	s.closeMonth()
	holds(t, s.ends(0, "digest"), "3 letters sent now")
	letters := server.got(anna, ben, head)
	for i, want := range []struct{ figures, model string }{
		{"descargas 3, visualizaciones 1", "modelo de lenguaje"},
		{"downloads 3, visualizações 1", "modelo de linguagem"},
		{"téléchargements 3, consultations 1", "modèle de langage"},
	} {
		holds(t, letters[i].Text, want.figures, want.model)
		holds(t, letters[i].HTML, want.model)
	}
}

func TestSeveralProcessesSendEachLetterOnce(t *testing.T) {
	t.Parallel()
	testenv.EachStore(t, func(t *testing.T, fresh func(string) *testenv.Footfall) {
		var all []string
		for i := range 12 {
			all = append(all, fmt.Sprintf("reader%d@example.org", i))
		}
		s := newSite(t, fresh(""), "email,author\n"+strings.Join(all, "\n"), `security = "tls"`).closeMonth()
		server := s.mailServer("tls", "")
		for _, p := range []*testenv.Process{s.Start("digest"), s.Start("digest"), s.Start("digest")} {
			if p.Wait() != 0 {
				t.Error(p.Stderr())
			}
		}
		server.got(all...)
	})
}

func TestACrashNeitherDoublesNorLosesALetter(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewFootfall(t, ""), twoOfTheSite, "").closeMonth()
	crash := func(habit string) *mailServer {
		server := s.mailServer("starttls", habit)
		p := s.Start("digest")
		server.await("hanging")
		p.Kill()
		server.stop()
		return server
	}
	crash("hang-before").got()
	crash("hang-after").got(anna)
	server := s.mailServer("starttls", "")
	holds(t, s.ends(0, "digest"), "line 2: the letter was handed to the mail server")
	server.got(ben)
}

func TestLettersGoLaterAfterTroubleWithTheServer(t *testing.T) {
	t.Parallel()
	s := newSite(t, testenv.NewFootfall(t, ""), twoOfTheSite, "day = 1").closeMonth()
	site := s.Serve()
	testenv.Eventually(t, "the failure", func() bool { return strings.Contains(site.Stderr(), "the letters go later") })
	holds(t, s.ends(1, "status"), "digest", "the mail server 127.0.0.1")
	if health := site.Get("/healthz"); health.Status != 200 {
		t.Errorf("a mail server fails the site's health: %s", health.Body)
	}
	site.Kill()

	server := s.mailServer("starttls", "full")
	holds(t, s.ends(1, "digest"), "452")
	s.write("password", "wrong word")
	output := s.ends(1, "digest")
	holds(t, output, "did not accept the login (code 535)")
	lacks(t, output, "wrong word")
	s.write("password", password)
	s.write("mail.pem", certificate(t))
	holds(t, s.ends(1, "digest"), "set ca")
	server.stop()

	server = s.mailServer("starttls", "")
	site = s.Serve()
	testenv.Eventually(t, "the letters", func() bool { return strings.Contains(site.Stderr(), "letters were sent") })
	server.got(anna, ben)
	p := s.Start("status")
	p.Wait()
	lacks(t, p.Stdout(), "mail server")
}
