package counting

import (
	"fmt"

	"github.com/footfall-stats/footfall/anonymize"
	"github.com/footfall-stats/footfall/event"
)

// networks finds the operator's ranges among one month's pseudonyms.
type networks struct {
	classifier   anonymize.Classifier
	block, allow anonymize.Ranges
}

// listing lets the narrower range decide, so that either list can make an
// exception to the other. A range that is in both is blocked.
func (n *networks) listing(r *event.Requester) (blocked, allowed bool) {
	block := n.block.Narrowest(r)
	allow := n.allow.Narrowest(r)
	return block > 0 && block >= allow, allow > block
}

// keptNetworks is how many months' networks stay in memory.
const keptNetworks = 4

func (r *Rules) networksOf(month event.Month) (n networks, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n, ok := r.networks[month]; ok || !NeedsKey(r.settings) {
		return n, nil
	}
	n.classifier, err = r.key.Classifier(month, r.classes)
	if err == nil {
		n.block, err = r.key.Ranges(month, r.settings.RobotLists.BlockNetworks)
	}
	if err == nil {
		n.allow, err = r.key.Ranges(month, r.settings.RobotLists.AllowNetworks)
	}
	if err != nil {
		return n, fmt.Errorf("cannot apply the settings' addresses to %s: %w", month, err)
	}
	if len(r.networks) >= keptNetworks {
		clear(r.networks)
	}
	r.networks[month] = n
	return n, nil
}
