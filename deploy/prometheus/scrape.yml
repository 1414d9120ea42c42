# For prometheus.yml. Copy each data directory's admin-token to where Prometheus can read it.
rule_files: [alerts.yml]
scrape_configs:
  - job_name: footfall
    authorization:
      credentials_file: /etc/prometheus/footfall-admin-token
    static_configs:
      - targets: ["127.0.0.1:8080"] # serve; the units give ship 8081, and work 8082
