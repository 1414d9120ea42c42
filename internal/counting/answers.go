package counting

import (
	"maps"
	"math"
	"strings"

	"github.com/footfall-stats/footfall/event"
	"github.com/footfall-stats/footfall/internal/catalog"
)

const (
	// A bot wall's page has a size between these two, in bytes.
	smallestChallenge = 200
	largestChallenge  = 40_000
	// Small sizes are sorted into classes, each of which is 3% wider than the one before.
	classRatio  = 1.03
	sizeClasses = 180
	// A file is far larger than an answer if it has so many times its size. Text needs
	// more, because the server may have compressed it.
	farLarger     = 8
	farLargerText = 40
	// maxSmallAnswers and pageSlots bound the memory, since a wall answers any URL that a robot makes up.
	maxSmallAnswers = 1 << 16
	pageSlots       = 1 << 18

	daySeconds = 24 * 60 * 60
)

// Answers surveys the sizes of the answers to requests for documents. They show how large
// the files are, and where a bot wall answered instead. The order of events is of no account.
type Answers struct {
	catalog *catalog.Catalog
	files   map[file]fileSize // of the files whose size the catalog lacks
	// pages holds the largest answer for the landing pages that share a slot.
	pages []uint16
	// small holds the small answers for files until their sizes are known. If there are
	// too many, it keeps only the files whose hash has none of the bits in thinning.
	small    map[smallKey]sightings
	thinning uint64
	sites    map[string]*siteAnswers
	walls    map[string][]Wall // by site
}

// fileSize holds a file's largest answers with the statuses 200 and 206.
type fileSize struct{ whole, part int64 }

type smallKey struct {
	site  *siteAnswers
	file  file
	class uint8
	text  bool
}

// siteAnswers counts one site's answers with status 200. The small ones go by size class.
type siteAnswers struct {
	views, downloads [sizeClasses]int
	// short are the answers that cannot have been the whole document.
	short    [sizeClasses]sightings
	days     [32]int // downloads of any size, by dayOf
	allViews int     // of any size
}

func dayOf(time int64) int { return int(uint64(time/daySeconds) % 32) }

// sightings sums up answers of nearly one size.
type sightings struct {
	count             int
	smallest, largest int64
	first, last       int64
	// file and address are those of every answer, unless there are several.
	file                           file
	address                        event.Pseudonym
	severalFiles, severalAddresses bool
	// proven is set if a wall's own path has shown one of them to be a challenge.
	proven bool
}

func sightingOf(e *event.Event, f file) sightings {
	return sightings{count: 1, smallest: e.Bytes, largest: e.Bytes, first: e.Time, last: e.Time, file: f, address: e.Requester.Address}
}

func (s *sightings) add(other sightings) {
	if other.count == 0 {
		return
	}
	if s.count == 0 {
		*s = other
		return
	}
	s.count += other.count
	s.smallest = min(s.smallest, other.smallest)
	s.largest = max(s.largest, other.largest)
	s.first = min(s.first, other.first)
	s.last = max(s.last, other.last)
	s.severalFiles = s.severalFiles || other.severalFiles || s.file != other.file
	s.severalAddresses = s.severalAddresses || other.severalAddresses || s.address != other.address
	s.proven = s.proven || other.proven
}

// NewAnswers returns an empty survey that takes the sizes of files from a catalog, where it has them.
func NewAnswers(c *catalog.Catalog) *Answers {
	return &Answers{
		catalog: c, files: map[file]fileSize{}, pages: make([]uint16, pageSlots),
		small: map[smallKey]sightings{}, sites: map[string]*siteAnswers{},
	}
}

// Add notes events. A visitor's challenge and the requests around it should come in one call.
func (a *Answers) Add(events []event.Event) {
	challenged := false
	for i := range events {
		switch e := &events[i]; {
		case e.Link.Kind == event.Challenge:
			challenged = true
		case e.Link.Kind == event.Download && (e.Status == 200 || e.Status == 206):
			a.addDownload(e)
		case e.Link.Kind == event.View && e.Status == 200 && !e.Implied:
			slot := a.pageSlot(e.Link)
			*slot = max(*slot, uint16(min(max(e.Bytes, 0), math.MaxUint16)))
			at := a.site(e.Link)
			at.allViews++
			if isSmall(e) {
				at.views[classOf(e.Bytes)]++
			}
		}
	}
	if challenged {
		for _, e := range provenChallenges(events) {
			s := sightingOf(e, file{})
			s.proven = true
			a.site(e.Link).short[classOf(e.Bytes)].add(s)
		}
	}
}

func (a *Answers) addDownload(e *event.Event) {
	r := a.catalog.Resolve(e.Link)
	f := fileOf(e.Link.Repository, r.ID, r.File)
	if r.Size == 0 {
		switch size := a.files[f]; {
		case e.Status == 200 && e.Bytes > size.whole:
			a.files[f] = fileSize{e.Bytes, size.part}
		case e.Status == 206 && e.Bytes > size.part:
			a.files[f] = fileSize{size.whole, e.Bytes}
		}
	}
	if e.Status != 200 || r.ID == "" {
		return
	}
	at := a.site(e.Link)
	at.days[dayOf(e.Time)]++
	if !isSmall(e) {
		return
	}
	key := smallKey{at, f, classOf(e.Bytes), isText(r.MediaType)}
	at.downloads[key.class]++
	if r.Size > 0 {
		key.addIfShort(sightingOf(e, f), r.Size)
	} else if f.Lo&a.thinning == 0 {
		a.keepSmall(key, sightingOf(e, f))
	}
}

func (a *Answers) keepSmall(key smallKey, s sightings) {
	s.add(a.small[key])
	a.small[key] = s
	for len(a.small) > maxSmallAnswers {
		a.thin(a.thinning<<1 | 1)
	}
}

func (a *Answers) thin(thinning uint64) {
	a.thinning = thinning
	maps.DeleteFunc(a.small, func(k smallKey, _ sightings) bool { return k.file.Lo&thinning != 0 })
}

// addIfShort keeps answers as a sign of a wall if their file, of that size, is far larger.
func (k smallKey) addIfShort(s sightings, size int64) {
	times := int64(farLarger)
	if k.text {
		times = farLargerText
	}
	if size >= times*s.largest {
		k.site.short[k.class].add(s)
	}
}

func (a *Answers) site(link *event.Link) *siteAnswers { return a.siteNamed(siteOf(link)) }

func (a *Answers) siteNamed(name string) *siteAnswers {
	at := a.sites[name]
	if at == nil {
		at = &siteAnswers{}
		a.sites[name] = at
	}
	return at
}

func (a *Answers) pageSlot(link *event.Link) *uint16 {
	return &a.pages[fileOf(link.Repository, link.Document, "").Lo%pageSlots]
}

// isSmall reports whether an answer could be a wall's page.
func isSmall(e *event.Event) bool {
	kind := e.Link.Kind
	return (kind == event.View || kind == event.Download) && e.Status == 200 && !e.Redirected && !e.Implied &&
		e.Bytes >= smallestChallenge && e.Bytes <= largestChallenge
}

func classOf(bytes int64) uint8 {
	return uint8(math.Log(float64(bytes)/smallestChallenge) * classesPerLog)
}

var classesPerLog = 1 / math.Log(classRatio)

func isText(mediaType string) bool {
	return strings.HasPrefix(mediaType, "text/") || strings.HasSuffix(mediaType, "xml") || strings.HasSuffix(mediaType, "json")
}
