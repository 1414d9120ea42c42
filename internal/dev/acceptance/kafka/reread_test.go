package kafka_test

import (
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

const ignoring = eprints + "[[repository.rule]]\nkind = \"ignore\"\nmatch = '/\\d*[0-4]/'\n"

func TestLinesThatAreSentAgainAreWithdrawn(t *testing.T) {
	log := traffic(t, 1500, 3)
	all, fewer := imported(t, eprints, log), imported(t, ignoring, log)
	if all["counter5"] == fewer["counter5"] {
		t.Fatal("the rule changes nothing")
	}
	t.Run("by a shipper", func(t *testing.T) {
		k, path := testenv.Kafka(t), testenv.Write(t, "access.log", log)
		shipper, worker := host(t, k, "", ""), host(t, k, "", eprints)
		ship := func(settings ...string) {
			for _, s := range settings {
				shipper.Configure(s)
				shipper.Run("ship", "--once", path)
			}
			copyKey(t, shipper, worker)
			worker.Run("work", "--once")
		}
		ship(eprints, ignoring)
		worker.SameCounts(fewer)
		ship(eprints, ignoring, eprints)
		worker.SameCounts(all)
	})
	t.Run("through the raw topic", func(t *testing.T) {
		k := testenv.Kafka(t)
		worker := host(t, k, testenv.ClickHouse(t), eprints)
		worker.Run("work", "--once")
		for _, settings := range []string{eprints, ignoring} {
			worker.Configure(settings)
			kcat(t, k, log, "-P", "-t", k.Raw)
			worker.Run("work", "--once")
		}
		worker.SameCounts(fewer)
	})
}
