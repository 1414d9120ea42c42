filebeat.inputs:
  - type: filestream
    id: footfall
    paths: [/var/log/apache2/access.log, /var/log/apache2/access.log.1]
    fields: {repository: main}
    fields_under_root: true

output.kafka:
  hosts: ["kafka.example.org:9092"]
  topic: footfall.raw
  version: "2.1.0" # Kafka 4 refuses older protocols
  required_acks: -1
