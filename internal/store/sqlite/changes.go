package sqlite

// blockChanges is how many changes stand in a block.
const blockChanges = 1 << 10

// changeList gathers changes in blocks, so that growing copies nothing.
type changeList struct {
	blocks []*[blockChanges]change
	length int
}

func (l *changeList) add(changes []change) {
	for len(changes) > 0 {
		if l.length == len(l.blocks)*blockChanges {
			l.blocks = append(l.blocks, new([blockChanges]change))
		}
		n := copy(l.blocks[l.length/blockChanges][l.length%blockChanges:], changes)
		l.length += n
		changes = changes[n:]
	}
}

func (l *changeList) at(index int32) *change {
	return &l.blocks[index/blockChanges][index%blockChanges]
}

// byPlace returns the indexes of the changes, for each place that has any. It sorts by counting, since places are small numbers.
func (l *changeList) byPlace() [][]int32 {
	var next []int32 // by place: at first the number of its changes, and then where the next one goes
	distinct := 0
	for i := range int32(l.length) {
		place := int(l.at(i).place)
		for place >= len(next) {
			next = append(next, 0)
		}
		if next[place] == 0 {
			distinct++
		}
		next[place]++
	}
	indexes := make([]int32, l.length)
	places := make([][]int32, 0, distinct)
	var start int32
	for place, n := range next {
		if n > 0 {
			places = append(places, indexes[start:start+n])
			next[place] = start
			start += n
		}
	}
	for i := range int32(l.length) {
		place := l.at(i).place
		indexes[next[place]] = i
		next[place]++
	}
	return places
}
