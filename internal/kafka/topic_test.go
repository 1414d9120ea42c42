package kafka

import (
	"math"
	"strings"
	"testing"
)

func TestRetentionWarning(t *testing.T) {
	const hour = 3_600_000
	for _, c := range []struct {
		retention, segment int64
		warns              bool
	}{
		{24 * hour, hour, false},
		{12 * hour, 12 * hour, false},
		{24 * hour, 2 * hour, true},
		{hour, 168 * hour, true},
		{-1, hour, true},
		{math.MaxInt64, math.MaxInt64, true},
	} {
		text := topicSettings{retentionMS: c.retention, segmentMS: c.segment}.retentionWarning(Topic{"raw", rawRetention})
		if (text != "") != c.warns {
			t.Errorf("%+v: got %q", c, text)
		}
	}
}

func TestReplicaWarning(t *testing.T) {
	for settings, want := range map[topicSettings]string{
		{brokers: 1, replicas: 1, minInSync: 1}: "",
		{brokers: 3, replicas: 3, minInSync: 2}: "",
		{brokers: 3, replicas: 3, minInSync: 1}: "Set its min.insync.replicas to 2",
		{brokers: 5, replicas: 1, minInSync: 2}: "Give it 3 replicas",
	} {
		got := settings.replicaWarning(Topic{Name: "events"})
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%+v: got %q, want %q", settings, got, want)
		}
	}
}
