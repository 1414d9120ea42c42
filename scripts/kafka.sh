#!/bin/sh
# A real Apache Kafka for tests: one KRaft node on loopback, alone or as part of a cluster.
# Usage: kafka.sh fetch
#        kafka.sh run DIR PORT CONTROLLER_PORT [FORMAT_OPTION...]     (stays in the foreground)
# Lines in DIR/more.properties beat the settings below.
set -eu
scripts=$(dirname "$0")
version=4.1.2
home=$("$scripts/cache-dir.sh")/kafka-$version

"$scripts/need-packages.sh" java:default-jre-headless
if [ ! -d "$home/libs" ]; then
	echo "Fetching Apache Kafka $version into $home" >&2
	"$scripts/need-packages.sh" mvn:maven
	mkdir -p "$home"
	work=$(mktemp -d "$home/fetch.XXXXXX")
	cp "$scripts/kafka.pom.xml" "$work/pom.xml"
	mvn --batch-mode --quiet --file "$work/pom.xml" -Dkafka.version=$version -DoutputDirectory="$work/libs" \
		org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies >&2
	mv "$work/libs" "$home/"
	rm -r "$work"
fi

case ${1:-} in
fetch) exit 0 ;;
run) ;;
*)
	echo "Usage: $0 fetch | run DIR PORT CONTROLLER_PORT" >&2
	exit 2
	;;
esac
dir=$2 port=$3 controller=$4
shift 4

mkdir -p "$dir"
cat >"$dir/server.properties" <<END
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:$controller
controller.listener.names=CONTROLLER
listeners=PLAINTEXT://127.0.0.1:$port,CONTROLLER://127.0.0.1:$controller
advertised.listeners=PLAINTEXT://127.0.0.1:$port
log.dirs=$dir/data
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
group.initial.rebalance.delay.ms=0
broker.heartbeat.interval.ms=300
broker.session.timeout.ms=4000
log.cleaner.dedupe.buffer.size=2097152
log.index.size.max.bytes=1048576
END
[ ! -f "$dir/more.properties" ] || cat "$dir/more.properties" >>"$dir/server.properties"

jvm="-Xms32m -Xmx384m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Djava.net.preferIPv4Stack=true -Dorg.slf4j.simpleLogger.defaultLogLevel=warn"
# shellcheck disable=SC2086 # one word an option
if [ ! -f "$dir/data/meta.properties" ]; then
	java $jvm -cp "$home/libs/*" kafka.tools.StorageTool format \
		--cluster-id Zm9vdGZhbGwtdGVzdC0wMQ --config "$dir/server.properties" "$@"
fi
# shellcheck disable=SC2086
exec java $jvm -cp "$home/libs/*" kafka.Kafka "$dir/server.properties"
