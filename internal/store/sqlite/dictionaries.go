package sqlite

import (
	"sync"

	"github.com/footfall-stats/footfall/event"
)

// dictionaries holds the dictionaries that are in memory.
type dictionaries struct {
	sync.Mutex
	held map[int64]*dictionary
}

// of returns one of a month's dictionaries. If memory is short, it drops those of the other months.
func (all *dictionaries) of(month event.Month, kind int64) *dictionary {
	all.Lock()
	defer all.Unlock()
	base := dictionaryBase(month, kind)
	var total int64
	for _, d := range all.held {
		total += d.size.Load()
	}
	if total > maxDictionaries {
		for other := range all.held {
			if event.Month(other>>textMonthShift) != month {
				delete(all.held, other)
			}
		}
	}
	if all.held == nil {
		all.held = map[int64]*dictionary{}
	}
	if all.held[base] == nil {
		all.held[base] = &dictionary{base: base, names: map[string]string{}}
	}
	return all.held[base]
}

// forget drops all dictionaries from memory. After a failed write they may hold numbers that the store lacks.
func (all *dictionaries) forget() {
	all.Lock()
	defer all.Unlock()
	all.held = nil
}
