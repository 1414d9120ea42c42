// Package digest mails last month's figures to the recipients in the operator's file, each once.
package digest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	gomail "github.com/wneessen/go-mail"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/config"
	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/stats"
	"github.com/footfall-stats/footfall/internal/web/pages"
)

// Result says what a run did, or what it would do.
type Result struct {
	Month event.Month
	// Letters are those that this run sent, or would send.
	Letters []Letter
	// Earlier counts the letters that earlier runs sent.
	Earlier int
	// Sample is the first letter of a dry run.
	Sample pages.Letter
	// Faults has an error for each row that is wrong, or whose letter was refused.
	Faults   []error
	Warnings []string
}

// Letter names a letter for the operator.
type Letter struct {
	Line        int
	To, Subject string
}

// Check says which settings are missing for any run.
func Check(d *config.Digest) error {
	if d.Recipients == "" || d.From == nil {
		return errors.New(`the letters are not set up. In the settings, write under [digest]: recipients = "recipients.csv", from = "repository@example.org" and server = "mail.example.org:587"`)
	}
	return nil
}

// run is one pass over the recipients' file.
type run struct {
	Result
	counts     *counting.Counts
	settings   *config.Settings
	now        *stats.State
	stationery pages.Stationery
	ledger     ledger
	server     *server // nil in a dry run
}

// send sends last month's letters that are still due. An error has ended
// the run early, and the result says how far it came. A dry run makes no connection.
func send(ctx context.Context, counts *counting.Counts, dry bool) (Result, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	today := counts.Today()
	r := &run{Result: Result{Month: today.Month() - 1}, counts: counts, settings: counts.Settings.Current()}
	recipients, err := r.prepare(ctx, dry)
	if err == nil {
		err = r.checkMonth(ctx, today)
	}
	if err == nil {
		err = r.sendAll(ctx, recipients)
	}
	if err == nil && !dry {
		err = r.ledger.prune(ctx)
	}
	return r.Result, err
}

// Preview returns the letters that Send would send now.
func Preview(ctx context.Context, counts *counting.Counts) (Result, error) {
	return send(ctx, counts, true)
}

func (r *run) prepare(ctx context.Context, dry bool) (recipients []recipient, err error) {
	d := &r.settings.Digest
	err = Check(d)
	if err != nil {
		return nil, err
	}
	server, err := newServer(d)
	switch {
	case err != nil && dry:
		r.Warnings = append(r.Warnings, err.Error())
	case err != nil:
		return nil, err
	case !dry:
		r.server = server
	}
	brand, err := pages.NewBrand(r.settings.Site)
	if err != nil {
		r.Warnings = append(r.Warnings, err.Error())
	}
	if r.settings.PublicURL == "" {
		r.Warnings = append(r.Warnings, "the letters have no links to the pages. Set public_url for them")
	}
	r.stationery = pages.Stationery{Brand: brand, PublicURL: r.settings.PublicURL, Contact: contact(d)}
	r.ledger = ledger{notes: r.counts.Store, month: r.Month}
	r.ledger.storeID, err = r.counts.ID(ctx)
	if err == nil {
		err = r.counts.CatchUp(ctx)
	}
	if err == nil {
		r.now, err = stats.New(ctx, r.counts.Store, r.counts.Catalog).Now(ctx)
	}
	if err != nil {
		return nil, err
	}
	recipients, r.Faults, err = readRecipients(ctx, r.now, d.Recipients, d.Language)
	return recipients, cmp.Or(err, r.now.Directory.Err())
}

func (r *run) checkMonth(ctx context.Context, today event.Day) error {
	reason, err := r.now.Unfinished(ctx, r.Month, today)
	if reason != nil {
		return fmt.Errorf("no letter goes out for %s yet: %w. Read the logs up to today first", r.Month, reason)
	}
	return err
}

func (r *run) sendAll(ctx context.Context, recipients []recipient) error {
	seen := map[string]bool{}
	for _, to := range recipients {
		name := r.ledger.name(to.address.Address, r.now.TopicKey(to.topic))
		if seen[name] {
			continue
		}
		seen[name] = true
		err := r.sendOne(ctx, to, name)
		if _, refused := errors.AsType[refusal](err); refused {
			r.Faults = append(r.Faults, atLine(r.settings.Digest.Recipients, to.line, err))
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) sendOne(ctx context.Context, to recipient, name string) error {
	due, err := r.isDue(ctx, to, name)
	if err != nil || !due {
		return err
	}
	letter, err := r.stationery.Write(ctx, r.now, to.topic, r.Month, to.language)
	if err := cmp.Or(err, r.now.Directory.Err()); err != nil {
		return err
	}
	message, err := newMessage(r.settings, to, name, letter)
	if err != nil {
		return err
	}
	delivered := true
	if r.server != nil {
		delivered, err = r.deliver(ctx, to, name, message)
	} else if len(r.Letters) == 0 {
		r.Sample = letter
	}
	if delivered {
		r.Letters = append(r.Letters, Letter{to.line, to.address.Address, letter.Subject})
	}
	return err
}

// isDue reports whether a letter is still to be sent, and accounts for one that is not.
func (r *run) isDue(ctx context.Context, to recipient, name string) (bool, error) {
	s, err := r.ledger.get(ctx, name)
	if err != nil || s == unsent {
		return err == nil, err
	}
	if s == handedOver {
		r.warnUnconfirmed(to)
	}
	r.Earlier++
	return false, nil
}

func (r *run) warnUnconfirmed(to recipient) {
	r.Warnings = append(r.Warnings, fmt.Sprintf("%s, line %d: the letter was handed to the mail server, which has not confirmed it. "+
		"It has probably arrived, and is not sent again. The server's log can tell", r.settings.Digest.Recipients, to.line))
}

// deliver hands a letter to the server, unless another process has done so. It holds the counting
// lock for the time of one letter, since that is the lock which reaches all hosts of a store.
func (r *run) deliver(ctx context.Context, to recipient, name string, message *gomail.Msg) (delivered bool, err error) {
	session, err := r.server.dial(ctx)
	if err != nil {
		return false, err
	}
	defer session.close()
	release, err := r.counts.Store.LockCounting(ctx)
	if err != nil {
		return false, err
	}
	defer release()
	due, err := r.isDue(ctx, to, name)
	if err != nil || !due {
		return false, err
	}
	err = session.offer(message)
	if err != nil {
		return false, err
	}
	// From here on a signal waits for the server's answer, so that the ledger gets to know it.
	if !session.stayOpen() {
		return false, ctx.Err()
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*patience)
	defer cancel()
	err = r.ledger.set(ctx, name, handedOver)
	if err != nil {
		return false, err
	}
	answered, err := session.finish()
	switch {
	case err == nil:
		return true, r.ledger.set(ctx, name, sent)
	case !answered:
		r.warnUnconfirmed(to)
		return false, err
	}
	if noteErr := r.ledger.set(ctx, name, unsent); noteErr != nil {
		return false, noteErr
	}
	return false, err
}
