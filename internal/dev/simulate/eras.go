package simulate

import "fmt"

// agentsOf draws so many agents of readers in March of 2012 or 2025.
func agentsOf(year int, seed uint64, n int) []string {
	d := newDice(seed, agentStream)
	agents := make([]string, n)
	for i := range agents {
		agents[i] = browserAgent(d)
		if year == 2012 {
			agents[i] = agentOf2012(d)
		}
	}
	return agents
}

func agentOf2012(d dice) string {
	system := anyOf(d, "Windows NT 5.1", "Windows NT 6.0", "Windows NT 6.1")
	return anyOf(d,
		fmt.Sprintf("Mozilla/5.0 (%s) AppleWebKit/535.11 (KHTML, like Gecko) Chrome/17.0.963.%d Safari/535.11", system, d.between(46, 83)),
		fmt.Sprintf("Mozilla/5.0 (%s; rv:%d.0) Gecko/20100101 Firefox/%[2]d.0", system, d.between(8, 11)),
		fmt.Sprintf("Mozilla/5.0 (Windows; U; %s; de; rv:1.9.2.%d) Gecko/20120216 Firefox/3.6.%[2]d", system, d.between(24, 27)),
		fmt.Sprintf("Mozilla/4.0 (compatible; MSIE 8.0; %s; Trident/4.0)", system),
		"Mozilla/5.0 (compatible; MSIE 9.0; Windows NT 6.1; Trident/5.0)",
		"Mozilla/5.0 (Macintosh; Intel Mac OS X 10_7_3) AppleWebKit/534.53.11 (KHTML, like Gecko) Version/5.1.3 Safari/534.53.10",
	)
}

// laggingAgents are those of readers who cannot update, or need not.
var laggingAgents = map[int][]string{
	2012: {
		"Mozilla/4.0 (compatible; MSIE 6.0; Windows NT 5.1; SV1)",
		"Mozilla/5.0 (Windows; U; Windows NT 5.1; en-US; rv:1.8.1.20) Gecko/20081217 Firefox/2.0.0.20",
	},
	2025: {
		"Mozilla/5.0 (Windows NT 6.1; Win64; x64; rv:109.0) Gecko/20100101 Firefox/115.0",
		"Mozilla/5.0 (X11; Linux x86_64; rv:102.0) Gecko/20100101 Firefox/102.0",
		"Mozilla/5.0 (Windows NT 6.1; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/109.0.0.0 Safari/537.36",
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/86.0.4240.198 Safari/537.36",
		"Mozilla/5.0 (Linux; Android 8.1.0; SM-J260F) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/70.0.3538.110 Mobile Safari/537.36",
		"Mozilla/5.0 (iPhone; CPU iPhone OS 12_5_7 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/12.1.2 Mobile/15E148 Safari/604.1",
	},
}

// oldAgent draws a robot's agent of 2010, or else one of 2017 to 2020.
func oldAgent(d dice, of2010 bool) string {
	if !of2010 {
		return fmt.Sprintf("Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/%d.0.%d.0 Safari/537.36", d.between(58, 87), d.between(3000, 4200))
	}
	return anyOf(d,
		fmt.Sprintf("Mozilla/5.0 (Windows; U; Windows NT 6.1; en-US) AppleWebKit/534.1 (KHTML, like Gecko) Chrome/%d.0.%d.0 Safari/534.1", d.between(4, 10), d.between(300, 650)),
		fmt.Sprintf("Mozilla/5.0 (Windows; U; Windows NT 5.1; en-US; rv:1.9.2.%d) Gecko/20101203 Firefox/3.6.%[1]d", d.between(1, 20)),
	)
}
