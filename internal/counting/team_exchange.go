package counting

import (
	"context"
	"errors"
	"fmt"

	"github.com/footfall-stats/footfall/internal/store"
)

// postBytes is the size from which the records of findings make a post.
const postBytes = 1 << 20

// pool gives every member the findings of all.
func (t *team) pool(ctx context.Context, findings ...finding) error {
	if t == nil {
		return nil
	}
	t.step++
	if err := t.send(ctx, findings); err != nil {
		return err
	}
	return t.take(ctx, findings)
}

// collect gives the leader the findings of all.
func (t *team) collect(ctx context.Context, findings ...finding) error {
	if t == nil {
		return nil
	}
	t.step++
	if t.leads() {
		return t.take(ctx, findings)
	}
	return t.send(ctx, findings)
}

func (t *team) topic(member uint64) string { return fmt.Sprintf("%x/%d/%x", t.pass, t.step, member) }

// send posts records, each behind the number of its finding.
func (t *team) send(ctx context.Context, findings []finding) error {
	var post []byte
	var failed error
	posts := 0
	flush := func() {
		if failed == nil {
			failed = t.board.Post(ctx, t.topic(t.me), post)
		}
		posts++
		post = post[:0]
	}
	for number, f := range findings {
		err := f.send(func(record []byte) {
			post = store.AppendString(append(post, byte(number)), string(record))
			if len(post) >= postBytes {
				flush()
			}
		})
		if err != nil {
			return err
		}
	}
	flush()
	if failed != nil {
		return failed
	}
	return t.tell(ctx, notice{Kind: sentNotice, Step: t.step, Posts: posts})
}

// take waits for the other members' findings, and takes them in.
func (t *team) take(ctx context.Context, findings []finding) error {
	posts := map[uint64]int{}
	_, err := t.need(ctx, sentNotice, t.patience(), func(sent []notice) bool {
		for _, n := range sent {
			if n.Step == t.step && n.From != t.me {
				posts[n.From] = n.Posts
			}
		}
		return len(posts) == len(t.others)
	})
	if err != nil {
		return err
	}
	for member, left := range posts {
		err := t.board.Posts(ctx, t.topic(member), func(post []byte) error {
			left--
			return takePost(post, findings)
		})
		if err != nil {
			return err
		}
		if left != 0 { // The board was cleared meanwhile.
			return errTeamBroke
		}
	}
	return nil
}

func takePost(post []byte, findings []finding) error {
	records := store.NewDecoder(post)
	var record store.Decoder
	for records.More() && record.Err() == nil {
		number := int(records.Byte())
		record = store.NewDecoder(records.Bytes())
		if number < len(findings) {
			findings[number].take(&record)
		}
		if record.More() {
			record.Fail()
		}
	}
	if err := errors.Join(records.Err(), record.Err()); err != nil {
		return fmt.Errorf("cannot read what another worker has found: %w. Give all workers the same release", err)
	}
	return nil
}
