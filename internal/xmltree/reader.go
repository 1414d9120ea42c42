package xmltree

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// The limits on an input.
const (
	MaxBytes = 256 << 20
	MaxDepth = 100
	// Real records stay below these within MaxBytes. They end an input of tiny parts
	// early, each of which costs far more time than its bytes.
	maxNodes      = 20_000_000 // elements, attributes, comments and stray markup
	maxSubtrees   = 2_000_000
	maxAttributes = 1000 // of one element, with its declarations of namespaces
)

// The limits on one subtree, which is held in memory.
const (
	maxSubtreeBytes = 32 << 20
	maxSubtreeNodes = 500_000
)

// The reasons to refuse an input.
var (
	ErrTooLong        = fmt.Errorf("the XML is longer than the limit of %d MiB", MaxBytes>>20)
	ErrTooDeep        = fmt.Errorf("the XML nesting is deeper than the limit of %d", MaxDepth)
	ErrManyNodes      = fmt.Errorf("the XML has more than the limit of %d million elements and attributes", maxNodes/1_000_000)
	ErrManyRecords    = fmt.Errorf("the XML has more than the limit of %d million records", maxSubtrees/1_000_000)
	ErrManyAttributes = fmt.Errorf("one XML element has more than the limit of %d attributes and namespaces", maxAttributes)
	ErrTruncated      = errors.New("the XML is cut short")
	ErrNoXML          = errors.New("there is no XML element")
	// ErrLargeElement is the only error after which a Reader can go on.
	ErrLargeElement = fmt.Errorf("one XML element is larger than the limit of %d MiB or %d inner elements and attributes",
		maxSubtreeBytes>>20, maxSubtreeNodes)
)

// Reader walks through XML and holds only the subtree that is asked for. Text
// around the root is passed over, and one root may follow another.
type Reader struct {
	in                 window
	tag                tag
	names              names
	scopes             scopes
	open               []frame
	closing            int // how many open elements have ended
	allNodes, subtrees int // so far
	err                error
	scratch            []byte

	// Of the subtree being read:
	keeping     bool
	text        []byte
	spans       []span
	children    []*Element
	nodes, size int

	// Elements and lists of children are cut from blocks, which is far cheaper than one by one.
	spareElements []Element
	spareChildren []*Element
}

// frame is an open element.
type frame struct {
	element                  *Element
	qualified                string
	declared, text, children int // the lengths of those lists at its start
	hasText                  bool
}

type span struct {
	element  *Element
	from, to int
}

// NewReader reads r in whichever encoding it has.
func NewReader(r io.Reader) *Reader {
	return &Reader{
		in:     window{r: r},
		names:  names{all: map[string]string{}},
		scopes: scopes{spaces: map[string]string{"xml": "http://www.w3.org/XML/1998/namespace"}},
	}
}

// Parse reads the first root element whole.
func Parse(in io.Reader) (*Element, error) {
	r := NewReader(in)
	if _, err := r.Next(); errors.Is(err, io.EOF) {
		return nil, ErrNoXML
	} else if err != nil {
		return nil, err
	}
	return r.Subtree()
}

// Next returns the next element to start, at any depth, with only its name and
// attributes. At the end of a complete input it returns io.EOF.
func (r *Reader) Next() (*Element, error) {
	for r.err == nil {
		if r.closing > 0 {
			r.pop()
		} else if e := r.step(); e != nil {
			return e, nil
		}
	}
	return nil, r.err
}

// Depth is that of the element that Next has just returned. A root has 1.
func (r *Reader) Depth() int { return len(r.open) }

// Subtree completes and returns the element that Next has just returned. Next
// then goes on behind it. The texts of one subtree share their memory.
func (r *Reader) Subtree() (*Element, error) {
	depth := len(r.open)
	if depth == 0 {
		return nil, ErrNoXML
	}
	r.subtrees++
	if r.subtrees > maxSubtrees {
		r.err = ErrManyRecords
	}
	root := r.open[depth-1].element
	r.keeping, r.nodes, r.size = true, 0, 0
	for len(r.open) >= depth && r.err == nil {
		if r.closing > 0 {
			r.pop()
		} else {
			r.step()
		}
		if r.nodes > maxSubtreeNodes || r.size+len(r.text) > maxSubtreeBytes {
			r.keeping = false
		}
	}
	whole := r.keeping
	text := string(r.text)
	for _, s := range r.spans {
		s.element.Text = strings.TrimSpace(text[s.from:s.to])
	}
	r.spareElements, r.spareChildren = nil, nil // a shared block would chain all subtrees together in memory
	r.keeping = false
	r.text = r.text[:0]
	r.spans = r.spans[:0]
	r.children = r.children[:0]
	switch {
	case r.err != nil:
		return nil, r.err
	case !whole:
		return nil, ErrLargeElement
	}
	return root, nil
}

// step consumes one piece of the input, and returns the element that it starts.
func (r *Reader) step() *Element {
	in := &r.in
	if len(in.rest) == 0 && !in.more() {
		r.err = in.err
		if errors.Is(r.err, io.EOF) && len(r.open) > 0 {
			r.err = fmt.Errorf("%w: it ends inside <%.40s>", ErrTruncated, r.open[len(r.open)-1].qualified)
		}
		return nil
	}
	if r.allNodes > maxNodes {
		r.err = ErrManyNodes
		return nil
	}
	run := in.run()
	if run[0] == '<' {
		r.allNodes++
		if n := r.tag.parse(run); n > 0 {
			in.rest = in.rest[n:]
			if r.tag.end {
				r.end()
				return nil
			}
			return r.start()
		}
		n := len(run)
		if n > 1 && (run[1] == '!' || run[1] == '?') && r.markup() {
			return nil
		}
		run = in.rest[:n]
		if len(r.open) == 0 && n == len(in.rest) && errors.Is(in.err, io.EOF) && !bytes.Contains(run, []byte(">")) {
			r.err = fmt.Errorf("%w: it ends inside a tag", ErrTruncated)
		}
	}
	if len(run) >= maxTag {
		run = run[:safeCut(run)]
	}
	r.addText(run, true)
	in.rest = in.rest[len(run):]
	return nil
}

// markup consumes a comment, CDATA section, instruction or declaration.
func (r *Reader) markup() bool {
	switch in := &r.in; {
	case in.has("<!--"):
		in.rest = in.rest[len("<!--"):]
		in.through("-->", func([]byte) {})
	case in.has("<![CDATA["):
		in.rest = in.rest[len("<![CDATA["):]
		in.through("]]>", func(raw []byte) { r.addText(raw, false) })
	case in.has("<?"):
		in.through(">", func([]byte) {}) // Word's instructions end without the question mark
	case len(r.open) == 0 || in.has("<!DOCTYPE") || in.has("<!ENTITY"):
		in.skipDeclaration()
	default:
		return false
	}
	return true
}

func (r *Reader) addText(raw []byte, references bool) {
	if !r.keeping || len(r.text) > maxSubtreeBytes {
		return
	}
	top := &r.open[len(r.open)-1]
	if len(skipSpace(raw)) > 0 {
		top.hasText = true
	}
	r.text = appendText(r.text, raw, references)
}

// block is the length of the next block. It grows with the subtree, so that a tiny one costs little.
func (r *Reader) block() int {
	const shortest, longest = 4, 128
	return min(max(r.nodes, shortest), longest)
}

func (r *Reader) newElement() *Element {
	if len(r.spareElements) == 0 {
		r.spareElements = make([]Element, r.block())
	}
	e := &r.spareElements[0]
	r.spareElements = r.spareElements[1:]
	return e
}

func (r *Reader) copyOf(children []*Element) []*Element {
	n := len(children)
	if n == 0 {
		return nil
	}
	if n > len(r.spareChildren) {
		r.spareChildren = make([]*Element, max(n, r.block()))
	}
	list := r.spareChildren[:n:n]
	r.spareChildren = r.spareChildren[copy(list, children):]
	return list
}

func (r *Reader) start() *Element {
	if len(r.open) == MaxDepth {
		r.err = ErrTooDeep
		return nil
	}
	if len(r.tag.attrs) > maxAttributes {
		r.err = ErrManyAttributes
		return nil
	}
	r.allNodes += len(r.tag.attrs)
	e := r.newElement()
	f := frame{element: e, qualified: r.names.get(r.tag.name), declared: len(r.scopes.shadowed), text: len(r.text)}
	r.nodes += 1 + len(r.tag.attrs)
	r.size += len(r.tag.name)
	for _, raw := range r.tag.attrs {
		r.size += len(raw.name) + len(raw.value)
		if name := r.names.get(raw.name); name == "xmlns" || strings.HasPrefix(name, "xmlns:") {
			r.scopes.declare(strings.TrimPrefix(name[len("xmlns"):], ":"), r.names.get(raw.value))
		} else {
			r.scratch = appendText(r.scratch[:0], raw.value, true)
			e.Attrs = append(e.Attrs, Attr{Name: name, Value: string(r.scratch)})
		}
	}
	e.Space, e.Name = r.scopes.resolve(f.qualified)
	for i := range e.Attrs {
		if attr := &e.Attrs[i]; strings.Contains(attr.Name, ":") {
			attr.Space, attr.Name = r.scopes.resolve(attr.Name)
		}
	}
	if r.keeping {
		r.children = append(r.children, e)
		f.children = len(r.children)
	}
	r.open = append(r.open, f)
	if r.tag.empty {
		r.closing = 1
	}
	return e
}

// end closes the nearest open element of the tag's name, and with it any that
// were left open inside, like the <br> in an abstract.
func (r *Reader) end() {
	if n := len(r.open); n > 0 && r.open[n-1].qualified == string(r.tag.name) {
		r.allNodes-- // Its element was counted at the start tag.
		r.closing = 1
		return
	}
	name := r.names.get(r.tag.name)
	for i := len(r.open) - 1; i >= 0; i-- {
		if r.open[i].qualified == name {
			r.closing = len(r.open) - i
			return
		}
	}
	r.allNodes += len(r.open) // The search took a step for each.
}

func (r *Reader) pop() {
	f := &r.open[len(r.open)-1]
	r.closing--
	if r.keeping {
		if f.hasText {
			r.spans = append(r.spans, span{f.element, f.text, len(r.text)})
		}
		f.element.Children = r.copyOf(r.children[f.children:])
		r.children = r.children[:f.children]
	}
	r.scopes.restore(f.declared)
	r.open = r.open[:len(r.open)-1]
}
