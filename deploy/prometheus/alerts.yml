groups:
  - name: footfall
    rules:
      - alert: FootfallDown
        expr: up{job="footfall"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer, or refuses the token."
      - alert: FootfallPartFailing
        expr: footfall_part_up == 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.part }} fails on {{ $labels.instance }}. Its log and footfall status say why."
      - alert: FootfallLostData
        expr: footfall_problems{kind="lost"} > 0
        labels: {severity: critical}
        annotations:
          summary: Data was lost. footfall status says which.
      - alert: FootfallStopped
        expr: footfall_problems{kind=~"dead|failed|silent"} > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A process, run or source is {{ $labels.kind }}. footfall status names it."
      - alert: FootfallBehindLog
        expr: min_over_time(footfall_lag_bytes[30m]) > 10e6
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "More than 10 MB of {{ $labels.source }} wait to be read."
      - alert: FootfallBehindKafka
        expr: min_over_time(footfall_lag_messages[30m]) > 10000
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.source }} is behind. Add a worker before retention overtakes it."
      - alert: FootfallUnreadableLines
        expr: >-
          sum by (instance, source) (increase(footfall_lines_total{outcome="unreadable"}[1h]))
          > 10 + 0.05 * sum by (instance, source) (increase(footfall_lines_total[1h]))
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of the lines of {{ $labels.source }} are unreadable. Has the log format changed?"
