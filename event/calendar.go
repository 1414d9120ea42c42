package event

import (
	"fmt"
	"math"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// Day is a calendar date, counted from 1970-01-01.
type Day int32

// Month is a calendar month, counted from January of the year 0.
type Month int32

// ParseDay reads a date such as 2026-03-01.
func ParseDay(s string) (Day, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return 0, fmt.Errorf("%q is not a day; write it as YYYY-MM-DD", s)
	}
	return Day(t.Unix() / secondsPerDay), nil
}

// ParseMonth reads a month such as 2026-03.
func ParseMonth(s string) (Month, error) {
	t, err := time.Parse("2006-01", s)
	if err != nil {
		return 0, fmt.Errorf("%q is not a month; write it as YYYY-MM", s)
	}
	return MonthOf(t.Year(), t.Month()), nil
}

// MonthOf returns the given month of the given year.
func MonthOf(year int, month time.Month) Month { return Month(year*12 + int(month) - 1) }

// Time returns midnight of the date in UTC, for formatting and date arithmetic.
func (d Day) Time() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Month returns the month that holds the day.
func (d Day) Month() Month {
	year, month, _ := d.Time().Date()
	return MonthOf(year, month)
}

func (d Day) String() string { return d.Time().Format(time.DateOnly) }

// Year returns the month's year.
func (m Month) Year() int { return int(m) / 12 }

// First returns the month's first day.
func (m Month) First() Day {
	return Day(time.Date(m.Year(), time.Month(m%12+1), 1, 0, 0, 0, 0, time.UTC).Unix() / secondsPerDay)
}

// Last returns the month's last day.
func (m Month) Last() Day { return (m + 1).First() - 1 }

func (m Month) String() string { return fmt.Sprintf("%04d-%02d", m.Year(), m%12+1) }

// Calendar places Unix times after 1970 in the days and months of a time zone.
// It remembers its last answer, so each goroutine needs its own copy.
type Calendar struct {
	zone        *time.Location
	from, until int64 // the span in which offset holds
	offset      int64
	first, last Day // the span of month
	month       Month
}

// NewCalendar returns the calendar of a time zone.
func NewCalendar(zone *time.Location) Calendar { return Calendar{zone: zone, last: -1} }

// Wall returns what the zone's clocks show at t, as seconds since they showed
// 1970-01-01 00:00.
func (c *Calendar) Wall(t int64) int64 {
	if t < c.from || t >= c.until {
		local := time.Unix(t, 0).In(c.zone)
		_, offset := local.Zone()
		start, end := local.ZoneBounds()
		c.offset = int64(offset)
		c.from = start.Unix()
		c.until = end.Unix()
		if end.IsZero() {
			c.until = math.MaxInt64 // the zone never changes again
		}
	}
	return t + c.offset
}

// Day returns the date at t.
func (c *Calendar) Day(t int64) Day { return Day(c.Wall(t) / secondsPerDay) }

// Month returns the month at t.
func (c *Calendar) Month(t int64) Month {
	if day := c.Day(t); day < c.first || day > c.last {
		c.month = day.Month()
		c.first, c.last = c.month.First(), c.month.Last()
	}
	return c.month
}

// Start returns the first second of a day.
func (c *Calendar) Start(d Day) int64 {
	midnight := int64(d) * secondsPerDay
	// Try the offset in force before and after: a change of daylight saving may
	// skip midnight or repeat it.
	before := midnight - secondsPerDay
	after := midnight + secondsPerDay
	early := midnight - (c.Wall(before) - before)
	late := midnight - (c.Wall(after) - after)
	if early > late {
		early, late = late, early
	}
	if c.Day(early) == d {
		return early
	}
	return late
}
