package oaiclient

import (
	"errors"
	"fmt"
	"hash/maphash"
)

const (
	// maxIdlePages is generous, since servers that filter their pages send empty ones.
	maxIdlePages = 500
	// maxRemembered bounds the memory, and with it the longest cycle that is found.
	maxRemembered = 1 << 18
)

// ErrEndless marks a list that would never end.
var ErrEndless = errors.New("the list never ends")

// listWatch tells a long list from an endless one.
type listWatch struct {
	page          maphash.Hash
	tokens, pages map[uint64]bool
	idle          int
}

func newListWatch() *listWatch {
	return &listWatch{tokens: map[uint64]bool{}, pages: map[uint64]bool{}}
}

func (p *listWatch) addItem(identifier, datestamp string) {
	_, _ = p.page.WriteString(identifier)
	_, _ = p.page.WriteString(datestamp)
}

// endPage notes the end of a page and its resumption token. It fails if the list goes in circles.
func (p *listWatch) endPage(token string) error {
	if len(p.tokens) == maxRemembered {
		clear(p.tokens)
		clear(p.pages)
	}
	page, next := p.page.Sum64(), maphash.String(p.page.Seed(), token)
	p.page.Reset()
	p.idle++
	if !p.pages[page] {
		p.idle = 0
	}
	switch {
	case p.tokens[next]:
		return fmt.Errorf("%w: the server repeats the resumption token %.80q. Tell its operator", ErrEndless, token)
	case p.idle == maxIdlePages:
		return fmt.Errorf("%w: %d pages in a row had a resumption token but nothing new. Tell the server's operator", ErrEndless, maxIdlePages)
	}
	p.tokens[next], p.pages[page] = true, true
	return nil
}
