package simulate

import (
	"fmt"
	"net/netip"
)

const (
	campuses  = 20 // networks with many readers
	agentPool = 12_000
)

// reader draws a visitor. Some come back often; most come once or twice.
func (t *traffic) reader() Client {
	d := newDice(t.Seed, visitorStream+uint64(t.popular(t.Visitors, 95)))
	network := campuses + d.IntN(t.Visitors/2+1)
	if d.percent(6) {
		network = d.popular(campuses, 30)
	}
	return Client{Address: t.address(network, d), Agent: t.agents[d.popular(len(t.agents), 70)]}
}

// address draws a host in the /24 or /48 with the given number.
func (t *traffic) address(network int, host dice) netip.Addr {
	d := newDice(t.Seed, networkStream+uint64(network))
	octet := func(d dice) byte { return byte(d.IntN(256)) }
	if d.percent(20) {
		a := [16]byte{0x2a, byte(d.IntN(3)), octet(d), octet(d), octet(d), octet(d)}
		if t.DocumentationAddresses {
			copy(a[:], []byte{0x20, 0x01, 0x0d, 0xb8})
		}
		for i := 6; i < len(a); i++ {
			a[i] = octet(host)
		}
		return netip.AddrFrom16(a)
	}
	// None of these first octets has a private or reserved range.
	first := anyOf(d, d.between(60, 99), d.between(128, 168), d.between(200, 202))
	a := [4]byte{byte(first), octet(d), octet(d), byte(host.between(1, 254))}
	if t.DocumentationAddresses {
		copy(a[:], anyOf(d, []byte{192, 0, 2}, []byte{198, 51, 100}))
	}
	return netip.AddrFrom4(a)
}

var robotAgents = []string{
	"Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)",
	"Mozilla/5.0 (compatible; bingbot/2.0; +http://www.bing.com/bingbot.htm)",
	"Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2; +https://openai.com/gptbot)",
	"Mozilla/5.0 (compatible; AhrefsBot/7.0; +http://ahrefs.com/robot/)",
	"Mozilla/5.0 (compatible; YandexBot/3.0; +http://yandex.com/bots)",
	"Mozilla/5.0 (compatible; SemrushBot/7~bl; +http://www.semrush.com/bot.html)",
	"CCBot/2.0 (https://commoncrawl.org/faq/)",
	"python-requests/2.32.3",
	"curl/8.5.0",
}

// listedRobot draws a robot that says what it is. No reader shares its network.
func (t *traffic) listedRobot() Client {
	i := t.popular(len(robotAgents), 30)
	a := [4]byte{52, 10, byte(i), byte(16*i + t.between(1, 16))}
	if t.DocumentationAddresses {
		copy(a[:], []byte{203, 0, 113})
	}
	return Client{Address: netip.AddrFrom4(a), Agent: robotAgents[i], Robot: true}
}

// browserAgents draws the agents of early 2025. As in life, a few desktop
// agents recur, and phones make the long tail.
func browserAgents(seed uint64) []string {
	d := newDice(seed, agentStream)
	agents := make([]string, agentPool)
	for i := range agents {
		agents[i] = browserAgent(d)
	}
	return agents
}

func browserAgent(d dice) string {
	const (
		blink   = "AppleWebKit/537.36 (KHTML, like Gecko)"
		webkit  = "AppleWebKit/605.1.15 (KHTML, like Gecko)"
		windows = "Windows NT 10.0; Win64; x64"
		mac     = "Macintosh; Intel Mac OS X 10_15_7"
	)
	builds := []int{6943, 6834, 6778, 6723, 6668, 6613, 6533, 6478} // of Chrome 133 and back
	age := d.popular(len(builds), 20)
	chrome := 133 - age
	fullChrome := fmt.Sprintf("%d.0.%d.%d", chrome, builds[age], d.between(40, 140))
	major := d.between(16, 18)
	minor := d.between(1, 3)
	iPhone := fmt.Sprintf("iPhone; CPU iPhone OS %d_%d like Mac OS X", major, minor)

	switch roll := d.IntN(100); {
	case roll < 30:
		return fmt.Sprintf("Mozilla/5.0 (%s) %s Chrome/%d.0.0.0 Safari/537.36", anyOf(d, windows, windows, mac, "X11; Linux x86_64"), blink, chrome)
	case roll < 38:
		return fmt.Sprintf("Mozilla/5.0 (%s) %s Chrome/%d.0.0.0 Safari/537.36 Edg/%[3]d.0.0.0", windows, blink, chrome)
	case roll < 46:
		system := anyOf(d, windows, "Macintosh; Intel Mac OS X 10.15", "X11; Linux x86_64", "X11; Ubuntu; Linux x86_64")
		return fmt.Sprintf("Mozilla/5.0 (%s; rv:%d.0) Gecko/20100101 Firefox/%[2]d.0", system, 135-age)
	case roll < 52:
		return fmt.Sprintf("Mozilla/5.0 (%s) %s Version/%d.%d Safari/605.1.15", mac, webkit, major, minor)
	case roll < 62:
		return fmt.Sprintf("Mozilla/5.0 (%s) %s Version/%d.%d Mobile/15E148 Safari/604.1", iPhone, webkit, major, minor)
	case roll < 72:
		return fmt.Sprintf("Mozilla/5.0 (Linux; Android 10; K) %s Chrome/%d.0.0.0 Mobile Safari/537.36", blink, chrome)
	case roll < 84:
		return fmt.Sprintf("Mozilla/5.0 (%s) %s CriOS/%s Mobile/15E148 Safari/604.1", iPhone, webkit, fullChrome)
	default:
		phone := anyOf(d, "SM-S911B", "SM-S921B", "SM-A546B", "SM-A155F", "SM-G991B", "Pixel 7", "Pixel 8", "CPH2449", "moto g54 5G", "2201117TY")
		return fmt.Sprintf("Mozilla/5.0 (Linux; Android %d; %s) %s Chrome/%s Mobile Safari/537.36", d.between(13, 15), phone, blink, fullChrome)
	}
}
