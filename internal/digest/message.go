package digest

import (
	"bytes"
	"cmp"
	"fmt"
	"net/mail"
	"net/url"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

// contact returns the address at which a recipient stops the letters.
func contact(d *config.Digest) string { return cmp.Or(d.ReplyTo, d.From).Address }

// newMessage puts a letter into its envelope. The name is the ledger's.
func newMessage(settings *config.Settings, to recipient, name string, letter pages.Letter) (*gomail.Msg, error) {
	d := &settings.Digest
	m := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	m.FromMailAddress(&mail.Address{Name: cmp.Or(d.From.Name, settings.Site.Name), Address: d.From.Address})
	m.ToMailAddress(to.address)
	if d.ReplyTo != nil {
		m.ReplyToMailAddress(d.ReplyTo)
	}
	// Mail programs decode what stands between =? and ?= in a header. A word joiner keeps such a name as it is.
	m.Subject(strings.ReplaceAll(letter.Subject, "=?", "=\u2060?"))
	m.SetMessageIDWithValue(name + d.From.Address[strings.LastIndex(d.From.Address, "@"):])
	m.SetGenHeader("Content-Language", to.language.Code)
	m.SetGenHeader("Auto-Submitted", "auto-generated")
	m.SetGenHeaderPreformatted(gomail.HeaderListUnsubscribe, "<mailto:"+url.PathEscape(contact(d))+"?subject=unsubscribe>")
	m.SetBodyString(gomail.TypeTextPlain, letter.Text)
	m.AddAlternativeString(gomail.TypeTextHTML, letter.HTML)
	if letter.Logo == nil {
		return m, nil
	}
	file := "logo." + strings.TrimPrefix(letter.LogoType, "image/")
	err := m.EmbedReader(file, bytes.NewReader(letter.Logo),
		gomail.WithFileContentID("<"+pages.LetterLogo+">"), gomail.WithFileContentType(gomail.ContentType(letter.LogoType)))
	if err != nil {
		return nil, fmt.Errorf("adding the logo: %w", err)
	}
	return m, nil
}
