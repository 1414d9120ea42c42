package kafka_test

import (
	"testing"

	"github.com/footfall-stats/footfall/internal/dev/testenv"
)

func TestAShippersAccountAddsUp(t *testing.T) {
	log := testenv.Write(t, "access.log", `192.0.2.1 - - [01/Mar/2026:10:00:00 +0000] "GET /a.css HTTP/1.1" 200 9 "-" "Mozilla/5.0"
192.0.2.1 - - [01/Mar/2026:10:00:01 +0000] "GET /b.css HTTP/1.1" 200 9 "-" "Mozilla/5.0"
`)
	shipper := host(t, testenv.Kafka(t), "", "")
	contains(t, shipper.Run("ship", "--once", log), "Lines: 2. Sent 1, duplicate 1, ignored 0, unreadable 0.")
}
