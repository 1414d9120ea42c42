sources:
  access_log:
    type: file
    include: [/var/log/apache2/access.log, /var/log/apache2/access.log.1]

transforms:
  named:
    type: remap
    inputs: [access_log]
    source: .repository = "main"

sinks:
  footfall:
    type: kafka
    inputs: [named]
    bootstrap_servers: kafka.example.org:9092
    topic: footfall.raw
    encoding: {codec: json}
    acknowledgements: {enabled: true}
    message_timeout_ms: 0 # never give a line up
