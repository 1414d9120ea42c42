#!/bin/sh
# Starts or stops the Kafka and the ClickHouse that the tests share, on loopback.
# One that is named in FOOTFALL_TEST_KAFKA or FOOTFALL_TEST_CLICKHOUSE is not started.
# Usage: services.sh start | stop
set -eu
scripts=$(cd "$(dirname "$0")" && pwd)
state=$("$scripts/cache-dir.sh")/services
mkdir -p "$state"
"$scripts/need-packages.sh" python3:python3 ps:procps

# A pid may since have gone to another process. Ours have their directory among their arguments.
running() {
	[ -f "$state/$1.pid" ] && ps -ww -o args= -p "$(cat "$state/$1.pid")" 2>/dev/null | grep -qF "$state/$1"
}

listens() {
	python3 -c 'import socket, sys; sys.exit(socket.socket().connect_ex(("127.0.0.1", int(sys.argv[1]))) != 0)' "$1"
}

launch() {
	name=$1
	shift
	"$scripts/$name.sh" fetch
	if running "$name"; then
		return
	fi
	if listens "$1"; then
		echo "Port $1, which $name needs, is taken. Free it, or name a server in FOOTFALL_TEST_$(echo "$name" | tr '[:lower:]' '[:upper:]')." >&2
		exit 1
	fi
	rm -rf "${state:?}/$name"
	mkdir "$state/$name"
	# In a session of its own, it outlives the caller and holds none of its pipes.
	python3 -c '
import subprocess, sys
log = open(sys.argv[1], "w")
print(subprocess.Popen(sys.argv[2:], stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True).pid)
' "$state/$name.log" "$scripts/$name.sh" run "$state/$name" "$@" >"$state/$name.pid"
}

await() {
	tries=0
	until listens "$2"; do
		tries=$((tries + 1))
		if ! running "$1" || [ $tries -gt 600 ]; then
			echo "$1 did not start. The end of $state/$1.log:" >&2
			tail -n 20 "$state/$1.log" >&2
			exit 1
		fi
		sleep 0.3
	done
	echo "$1 listens on 127.0.0.1:$2"
}

# The data is thrown away, so there is nothing to shut down in order.
stop() {
	if running "$1"; then
		kill -9 "$(cat "$state/$1.pid")"
		while running "$1"; do sleep 0.1; done
		echo "$1 is stopped"
	fi
	rm -rf "${state:?}/$1" "$state/$1.pid"
}

case ${1:-} in
start)
	[ -n "${FOOTFALL_TEST_KAFKA:-}" ] || launch kafka 19092 19093
	[ -n "${FOOTFALL_TEST_CLICKHOUSE:-}" ] || launch clickhouse 19000 18123
	[ -n "${FOOTFALL_TEST_KAFKA:-}" ] || await kafka 19092
	[ -n "${FOOTFALL_TEST_CLICKHOUSE:-}" ] || await clickhouse 19000
	;;
stop)
	stop kafka
	stop clickhouse
	;;
*)
	echo "Usage: $0 start | stop" >&2
	exit 2
	;;
esac
