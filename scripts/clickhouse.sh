#!/bin/sh
# A real ClickHouse for tests: the engine in chDB's library, run as a server on loopback.
# Usage: clickhouse.sh fetch
#        clickhouse.sh run DIR TCP_PORT HTTP_PORT [OPTION...]     (stays in the foreground)
set -eu
scripts=$(dirname "$0")
version=26.7.3-stable.1

case $(uname -sm) in
"Linux x86_64") package=lib-linux-x64-gnu ;;
"Linux aarch64") package=lib-linux-arm64-gnu ;;
*)
	echo "No ClickHouse is fetched for $(uname -sm). Name a server in FOOTFALL_TEST_CLICKHOUSE." >&2
	exit 1
	;;
esac
home=$("$scripts/cache-dir.sh")/clickhouse-$version
library=$home/libchdb.so

if [ ! -f "$library" ]; then
	echo "Fetching ClickHouse $version into $home" >&2
	"$scripts/need-packages.sh" npm:npm python3:python3
	mkdir -p "$home"
	work=$(mktemp -d "$home/fetch.XXXXXX")
	(cd "$work" && npm pack --silent "@chdb/$package@$version" >/dev/null && tar -xzf ./*.tgz)
	mv "$(find "$work" -name libchdb.so)" "$library"
	rm -r "$work"
fi

case ${1:-} in
fetch) ;;
run)
	shift
	exec python3 "$scripts/clickhouse.py" "$library" "$@"
	;;
*)
	echo "Usage: $0 fetch | run DIR TCP_PORT HTTP_PORT [OPTION...]" >&2
	exit 2
	;;
esac
