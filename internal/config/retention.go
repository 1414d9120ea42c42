package config

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/footfall-stats/footfall/event"
)

// Retention is how long a month's events are kept after its end. The zero value keeps them for ever.
type Retention struct{ Months, Days int }

// Expired returns the last month whose retention is over on a day, or 0.
func (r Retention) Expired(today event.Day) event.Month {
	if r == (Retention{}) {
		return 0
	}
	return max(0, (today-event.Day(r.Days)).Month()-event.Month(r.Months)-1)
}

func (r Retention) String() string {
	switch {
	case r.Days == 1:
		return "1 day"
	case r.Months == 1:
		return "1 month"
	case r.Days > 0:
		return fmt.Sprint(r.Days, " days")
	case r.Months > 0:
		return fmt.Sprint(r.Months, " months")
	}
	return "off"
}

var retentionForm = regexp.MustCompile(`^([1-9]\d{0,3}) *(d|days?|m|mo|months?|y|years?|)$`)

func parseRetention(s string) (Retention, error) {
	s = strings.ToLower(strings.TrimSpace(s))
	if s == "off" {
		return Retention{}, nil
	}
	m := retentionForm.FindStringSubmatch(s)
	if m == nil {
		return Retention{}, errors.New(`this is no time to keep events for; write one such as "90 days", "13 months" or "2 years", or "off"`)
	}
	n, _ := strconv.Atoi(m[1])
	switch {
	case strings.HasPrefix(m[2], "d"):
		return Retention{Days: n}, nil
	case strings.HasPrefix(m[2], "y"):
		n *= 12
	}
	return Retention{Months: n}, nil
}

// retention reads a bare number as months.
func retention(into *Retention) value {
	return func(n *node) error {
		if n.kind == unstable.Integer {
			return count(&into.Months)(n)
		}
		return text(into, parseRetention)(n)
	}
}
