# One host with Kafka, ClickHouse, a worker and the site:
#   CLICKHOUSE_PASSWORD=letters-and-digits docker compose up --build
# Kafka asks for no password here, so its port is open on loopback only.
name: footfall

x-footfall: &footfall
  build:
    context: ../..
    dockerfile: deploy/docker/Dockerfile
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    FOOTFALL_STORE: clickhouse://footfall:${CLICKHOUSE_PASSWORD:?choose a password}@clickhouse:9000/footfall
    FOOTFALL_KAFKA: kafka:19092
  # The key, the tokens and footfall.toml.
  volumes: ["data:/var/lib/footfall"]
  depends_on:
    clickhouse: {condition: service_healthy}
    kafka: {condition: service_healthy}

services:
  work:
    <<: *footfall
    command: [work, --listen, ":8080"]

  serve:
    <<: *footfall
    command: [serve, --listen, ":8080"]
    ports: ["127.0.0.1:8080:8080"]

  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,HOST://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # The worker makes the raw topic, with a short retention; a shipper must not.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      start_period: 60s

  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    volumes: ["clickhouse:/var/lib/clickhouse"]
    ulimits:
      nofile: 262144
    environment:
      CLICKHOUSE_DB: footfall
      CLICKHOUSE_USER: footfall
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:?choose a password}
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:8123/ping"]
      start_period: 60s

volumes:
  data:
  kafka:
  clickhouse:
