package counter

// logecMaxDocuments is how many distinct documents an address may request in a month.
const logecMaxDocuments = 10_000

// logecStockShare is the part of the stock that a network may request: one in so many documents.
const logecStockShare = 10

// logecRobots applies LogEc's three published robot rules to the clicks that
// have an accepted status and are not from listed robots.
func logecRobots(n *network, clicks []*click) {
	var perAddress map[int32]int
	if len(clicks) > logecMaxDocuments {
		perAddress = map[int32]int{}
		seen := map[uint64]bool{}
		for _, c := range clicks {
			if key := pair(c.address, c.document); !seen[key] {
				seen[key] = true
				perAddress[c.address]++
			}
		}
	}
	greedy := false
	if n.stock > 0 && len(clicks)*logecStockShare > n.stock {
		documents := map[int32]bool{}
		for _, c := range clicks {
			documents[c.document] = true
		}
		greedy = len(documents)*logecStockShare > n.stock
	}
	for _, c := range clicks {
		switch {
		case n.robotsTxt[c.address]:
			c.fate = LogEcRobotsTxt
		case perAddress[c.address] > logecMaxDocuments:
			c.fate = LogEcAddress
		case greedy:
			c.fate = LogEcNetwork
		}
	}
}
