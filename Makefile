CACHE := $(shell scripts/cache-dir.sh)
LINT_VERSION := v2.15.0
LINT_DIR := $(CACHE)/golangci-lint-$(LINT_VERSION)
NFPM_VERSION := v2.48.0
NFPM_DIR := $(CACHE)/nfpm-$(NFPM_VERSION)
# Names the commit in the binary, also where GOFLAGS holds -buildvcs=false.
STAMP = -ldflags "$$(scripts/version.sh ldflags)"

.PHONY: build install dist tools services services-stop check test test-faults test-invenio lint bench examples worldmap

# The static binary, bin/footfall.
build:
	CGO_ENABLED=0 go build $(STAMP) -o bin/footfall ./cmd/footfall

# The same, in GOBIN.
install:
	CGO_ENABLED=0 go install $(STAMP) ./cmd/footfall

# Archives, Debian packages and SHA256SUMS, in dist/. For fewer systems: make dist TARGETS=linux/amd64
dist:
	@scripts/need-packages.sh zip:zip
	@test -x "$(NFPM_DIR)/nfpm" || GOBIN="$(NFPM_DIR)" \
		go install github.com/goreleaser/nfpm/v2/cmd/nfpm@$(NFPM_VERSION)
	scripts/dist.sh "$(NFPM_DIR)/nfpm" $(TARGETS)

# The programs that the tests run.
tools:
	scripts/test-tools.sh

# A real Kafka and a real ClickHouse on loopback. They run until services-stop, which drops their data.
services:
	scripts/services.sh start

services-stop:
	scripts/services.sh stop

# The tests that need no server, browser or fetched tool.
check:
	go test -short $$(go list ./... | grep -v -e /internal/dev/acceptance/ -e /internal/dev/bench)

# Many tests wait for servers, so more packages run at once than a small machine has cores.
# The time limit is only there to end a test that hangs, so it leaves room for a busy machine.
test: tools services
	go test -p 4 -timeout 60m ./...

# Kills and freezes each of three brokers and three workers, and ClickHouse, and restarts rsyslog in an outage.
# For another order: make test-faults SEED=2
SEED := 1
test-faults: tools services
	scripts/need-packages.sh rsyslogd:rsyslog
	dpkg -s rsyslog-kafka >/dev/null 2>&1 || scripts/need-packages.sh omkafka.so:rsyslog-kafka
	go test -tags faults -count=1 -timeout 60m -v ./internal/dev/acceptance/kafka -run 'TestAnyOneMayFail|TestRsyslog' -seed $(SEED)
	go test -tags faults -count=1 -timeout 60m ./internal/store/clickhouse -run 'TestConformanceOnACluster|TestASlowSealWaits'

# Counts the log of a real InvenioRDM behind nginx, and compares with Invenio's own events. It needs micromamba.
test-invenio:
	scripts/invenio/run.sh go test -tags invenio -count=1 -timeout 30m -v ./internal/dev/acceptance/invenio

lint:
	@test -x "$(LINT_DIR)/golangci-lint" || GOBIN="$(LINT_DIR)" \
		go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	"$(LINT_DIR)/golangci-lint" run ./...

# For a part or another size: make bench BENCH="-sections import -lines 100000"
bench: build services
	scripts/need-packages.sh goaccess:goaccess awstats:awstats
	go run ./internal/dev/bench -footfall bin/footfall -cache "$(CACHE)/bench" $(BENCH)

# Draws the pages' map again, from Natural Earth's outlines. It needs npm.
worldmap:
	npm install --prefix "$(CACHE)/world-atlas" --ignore-scripts world-atlas@2.0.2
	go run ./internal/dev/worldmap "$(CACHE)/world-atlas/node_modules/world-atlas" internal/web/pages/static/world.svg

# Writes the simulated logs, catalogs and country database in examples again.
examples:
	go test ./internal/dev/simulate -run TestExample -update
