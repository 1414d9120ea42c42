package event

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestCalendarAgreesWithTheTimePackage(t *testing.T) {
	// Sao Paulo skipped midnight, Havana repeats it, Lord Howe shifts by half an hour.
	for _, name := range []string{"UTC", "Europe/Berlin", "America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe", "Pacific/Kiritimati"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		c := NewCalendar(zone)
		for at := time.Date(2017, 1, 1, 0, 0, 0, 0, zone); at.Year() < 2019; at = at.Add(97 * time.Minute) {
			day := c.Day(at.Unix())
			if got, want := day.String(), at.Format(time.DateOnly); got != want {
				t.Fatalf("%v: day %s, want %s", at, got, want)
			}
			if got, want := c.Month(at.Unix()).String(), at.Format("2006-01"); got != want {
				t.Fatalf("%v: month %s, want %s", at, got, want)
			}
			if start := c.Start(day); c.Day(start) != day || c.Day(start-1) != day-1 {
				t.Fatalf("%v: day starts at %v", at, time.Unix(start, 0).In(zone))
			}
		}
	}
}
