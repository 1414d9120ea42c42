// Package xmltree reads XML as repositories send it, one subtree at a time.
// It mends what a strict parser would stop at, since one stray byte must not
// cost a whole harvest, and it never fetches or expands a DTD's entities.
package xmltree

// Element is an element with all that it holds. The finders go by local name
// and accept a nil Element, so that they can be chained.
type Element struct {
	// Space is the namespace's URI. It is the prefix itself if that is not
	// declared, as in a record cut out of its response.
	Space    string
	Name     string
	Attrs    []Attr // without the declarations of namespaces
	Children []*Element
	// Text has no white space around it. In mixed content it includes the text
	// of the inner elements; an element that holds only elements has none.
	Text string
}

// Attr is an attribute. Space is empty unless it has a prefix.
type Attr struct {
	Space, Name, Value string
}

// Attr returns the value of the first attribute of that name, or "".
func (e *Element) Attr(name string) string {
	if e != nil {
		for _, attr := range e.Attrs {
			if attr.Name == name {
				return attr.Value
			}
		}
	}
	return ""
}

// Child follows a path of names, taking the first child of each. It returns
// nil if there is none.
func (e *Element) Child(path ...string) *Element {
	if e == nil || len(path) == 0 {
		return e
	}
	for _, child := range e.Children {
		if child.Name == path[0] {
			return child.Child(path[1:]...)
		}
	}
	return nil
}

// ChildText returns the text of Child(path...), or "".
func (e *Element) ChildText(path ...string) string {
	if child := e.Child(path...); child != nil {
		return child.Text
	}
	return ""
}

// All returns every element at the end of a path of names, in document order.
func (e *Element) All(path ...string) []*Element {
	if e == nil {
		return nil
	}
	return e.appendAll(nil, path)
}

func (e *Element) appendAll(found []*Element, path []string) []*Element {
	if len(path) == 0 {
		return append(found, e)
	}
	for _, child := range e.Children {
		if child.Name == path[0] {
			found = child.appendAll(found, path[1:])
		}
	}
	return found
}

// Find returns the first element of that name at any depth below e, or nil.
func (e *Element) Find(name string) *Element {
	if e == nil {
		return nil
	}
	for _, child := range e.Children {
		if child.Name == name {
			return child
		}
		if found := child.Find(name); found != nil {
			return found
		}
	}
	return nil
}

// FindAll returns the elements of that name at any depth below e, in document
// order, without looking inside those that it finds.
func (e *Element) FindAll(name string) []*Element {
	if e == nil {
		return nil
	}
	var found []*Element
	for _, child := range e.Children {
		if child.Name == name {
			found = append(found, child)
		} else {
			found = append(found, child.FindAll(name)...)
		}
	}
	return found
}
