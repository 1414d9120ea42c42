package counting

import (
	"github.com/footfall-stats/footfall/counter"
	"github.com/footfall-stats/footfall/internal/catalog"
	"github.com/footfall-stats/footfall/internal/store"
)

// copyRequest is a judged request for a document of which there are other copies.
type copyRequest struct {
	counter.Request
	index int32 // in the shard
	copy  store.Document
}

// works finds the double clicks across servers among the network's requests that
// noteCopy has kept. Without a shared key, no network is seen at two servers.
func (j *judge) works() {
	defer clear(j.copies)
	for _, list := range j.copies {
		several := false
		for i := range list {
			several = several || list[i].copy != list[0].copy
		}
		if !several {
			continue
		}
		requests := make([]counter.Request, len(list))
		for i, r := range list {
			requests[i] = r.Request
			requests[i].Document = r.copy.Repository + " " + r.copy.ID
			requests[i].Verdict = j.judged[r.index].Verdict
		}
		j.counter.Work(requests)
		for i, r := range list {
			j.judged[r.index].Verdict = requests[i].Verdict
		}
	}
}

func (j *judge) noteCopy(index int32, r counter.Request, resolved *catalog.Resolved) {
	if resolved.Work == nil {
		return
	}
	if j.copies == nil {
		j.copies = map[*catalog.Work][]copyRequest{}
	}
	j.copies[resolved.Work] = append(j.copies[resolved.Work], copyRequest{r, index, resolved.Document.Ref()})
}
