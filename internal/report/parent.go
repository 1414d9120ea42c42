package report

import (
	"encoding/binary"
	"regexp"
	"strings"

	"github.com/footfall-stats/footfall/counter"
)

// parent is the journal, book or proceedings of an item, under its names in JSON.
// The zero value stands for none.
type parent struct {
	Title    string `json:",omitempty"`
	DataType string `json:"Data_Type,omitempty"`
	ID       itemID `json:"Item_ID"`
}

// parentTypes are the pairs of the Code's table 3.q. Items of other types have no parent.
var parentTypes = map[string]string{
	"Article": "Journal", "Book_Segment": "Book", "Conference_Item": "Conference",
	"News_Item": "Newspaper_or_Newsletter", "Reference_Item": "Reference_Work",
}

var partOfBook = regexp.MustCompile(`(?i)part|chapter|section|segment|item|kapitel|beitrag|3248`)

func (it *item) isWholeBook() bool {
	return it.dataType == "Book_Segment" && !partOfBook.MatchString(it.Type)
}

// hyphenatedISBN returns the catalog's ISBN if it has the hyphens that the Code demands.
func (it *item) hyphenatedISBN() string {
	return textIf(strings.Contains(it.Venue.ISBN, "-"), it.Venue.ISBN)
}

// ownISBN returns the ISBN unless it is the parent's alone.
func (it *item) ownISBN() string {
	return textIf(it.isWholeBook() || parentTypes[it.dataType] == "", it.hyphenatedISBN())
}

// parent describes what the item is part of. A whole book is the only segment of itself.
func (it *item) parent(namespace string) parent {
	p := parent{Title: cleanLine(it.Venue.Title), DataType: parentTypes[it.dataType]}
	if p.DataType == "" {
		return parent{}
	}
	if it.isWholeBook() {
		p.Title = cleanLine(it.Title)
		p.ID = it.id(namespace)
		p.ID.Proprietary = cleanLine(namespace + ":Book/" + it.Repository + "/" + it.ID)
		return p
	}
	p.ID = itemID{PrintISSN: it.Venue.PrintISSN, OnlineISSN: it.Venue.OnlineISSN}
	if p.DataType != "Journal" {
		p.ID.ISBN = it.hyphenatedISBN()
	}
	if p.ID == (itemID{}) {
		if p.Title == "" {
			return parent{}
		}
		// The Code demands an identifier of every parent.
		p.ID.Proprietary = namespace + ":" + p.DataType + "/" + p.Title
	}
	return p
}

// children holds items back, since JSON must list all those of one parent together.
type children struct {
	parents []parent // in the order of their first items
	of      map[parent][]heldItem
}

// heldItem has an item's figures in a few bytes a month, so that a long report fits in memory.
type heldItem struct {
	item    item
	figures []byte
}

// reported returns the figures that metrics are made of.
func reported(f *counter.Figures) [4]*int64 {
	return [...]*int64{&f.Views, &f.Downloads, &f.UniqueInvestigations, &f.UniqueRequests}
}

func (c *children) add(p parent, it *item) {
	if c.of == nil {
		c.of = map[parent][]heldItem{}
	}
	if c.of[p] == nil {
		c.parents = append(c.parents, p)
	}
	held := heldItem{item: *it}
	held.item.months = nil
	for i := range it.months {
		for _, n := range reported(&it.months[i]) {
			held.figures = binary.AppendVarint(held.figures, *n)
		}
	}
	c.of[p] = append(c.of[p], held)
}

// unpack returns the item, with its figures written into months.
func (h heldItem) unpack(months []counter.Figures) *item {
	rest := h.figures
	for i := range months {
		for _, n := range reported(&months[i]) {
			value, size := binary.Varint(rest)
			*n = value
			rest = rest[size:]
		}
	}
	h.item.months = months
	return &h.item
}
