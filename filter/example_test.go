package filter_test

import (
	"fmt"
	"log"

	"github.com/footfall-stats/footfall/filter"
)

func ExampleLists_Check() {
	lists, err := filter.NewLists(filter.ListOptions{Block: []string{"^LinkChecker"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, agent := range []string{
		"Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0",
		"curl/8.5.0",
		"LinkChecker/10",
	} {
		if rule, _ := lists.Check(agent); rule == filter.NotRobot {
			fmt.Println("a reader")
		} else {
			fmt.Printf("%s: %s\n", rule, rule.Description())
		}
	}
	// Output:
	// a reader
	// crawlerdetect: the agent is on that open list of crawlers
	// blocked-agent: the operator blocks the agent
}
