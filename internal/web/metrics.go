package web

import (
	"net/http"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/footfall-stats/footfall/internal/counting"
	"github.com/footfall-stats/footfall/internal/monitor"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("footfall_"+name, help, labels, nil)
}

var (
	buildMetric     = describe("build_info", "The release and the command of this process.", "version", "goversion", "role")
	healthyMetric   = describe("healthy", "1 if /healthz answers 200.")
	problemsMetric  = describe("problems", "Problems that need the operator.", "kind")
	warningsMetric  = describe("warnings", "Warnings that footfall status shows.")
	partMetric      = describe("part_up", "0 if a part fails or is stalled.", "part")
	linesMetric     = describe("lines_total", "Lines that this process has read.", "source", "outcome")
	lastRunMetric   = describe("last_run_lines", "Lines that the last run of a command has read.", "role", "source", "outcome")
	ageMetric       = describe("newest_event_age_seconds", "The age of a source's newest event.", "source")
	uncountedMetric = describe("uncounted_months", "Months whose counts lack events.")
	lagMetrics      = map[monitor.Unit]*prometheus.Desc{
		monitor.Bytes:    describe("lag_bytes", "Bytes of a source that wait for this process.", "source"),
		monitor.Messages: describe("lag_messages", "Messages of a source that wait for this process.", "source"),
	}
	outcomes = []monitor.Outcome{monitor.Stored, monitor.Sent, monitor.Duplicate, monitor.Ignored, monitor.Unreadable}
)

func metricsHandler(h *health) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(metrics{h}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

type metrics struct{ *health }

// Describe names nothing: a description by collecting would ask the store at the start.
func (metrics) Describe(chan<- *prometheus.Desc) {}

func (m metrics) Collect(to chan<- prometheus.Metric) {
	out := samples(to)
	status := m.status()
	own := m.mon.Snapshot()
	version := "devel"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		version = info.Main.Version
	}
	out.gauge(buildMetric, 1, version, runtime.Version(), own.Role)
	out.process(own)
	out.sources(status.Sources)
	parts := own.Parts
	if m.counts != nil {
		parts = append(parts, "store")
	}
	out.problems(status, parts)
	if status.Months != nil {
		out.gauge(uncountedMetric, float64(len(status.Uncounted())))
	}
}

type samples chan<- prometheus.Metric

func (out samples) gauge(metric *prometheus.Desc, value float64, labels ...string) {
	out <- prometheus.MustNewConstMetric(metric, prometheus.GaugeValue, value, labels...)
}

func (out samples) process(own monitor.Snapshot) {
	for name, s := range own.Sources {
		if lag := lagMetrics[s.LagUnit]; lag != nil {
			out.gauge(lag, float64(s.Lag), name)
		}
		for _, outcome := range outcomes {
			out <- prometheus.MustNewConstMetric(linesMetric, prometheus.CounterValue, float64(s.Lines.Total(outcome)), name, outcome)
		}
	}
}

func (out samples) sources(sources []monitor.SourceReport) {
	for _, s := range sources {
		if !s.Newest.IsZero() {
			out.gauge(ageMetric, time.Since(s.Newest).Seconds(), s.Name)
		}
		for _, reading := range s.Readings {
			for outcome := range reading.Lines {
				if !reading.Running {
					out.gauge(lastRunMetric, float64(reading.Lines.Total(outcome)), reading.Role, s.Name, outcome)
				}
			}
		}
	}
}

func (out samples) problems(status *counting.Status, parts []string) {
	up := map[string]float64{}
	byKind := map[monitor.Kind]float64{}
	for _, part := range parts {
		up[monitor.PublicName(part)] = 1
	}
	for _, p := range status.Problems {
		byKind[p.Kind]++
		if p.Kind == monitor.Failing {
			up[monitor.PublicName(p.Part)] = 0
		}
	}
	for part, value := range up {
		out.gauge(partMetric, value, part)
	}
	for _, kind := range monitor.Kinds {
		out.gauge(problemsMetric, byKind[kind], string(kind))
	}
	healthy := 0.0
	if len(publicProblems(status)) == 0 {
		healthy = 1
	}
	out.gauge(healthyMetric, healthy)
	out.gauge(warningsMetric, float64(len(status.Warnings)))
}
