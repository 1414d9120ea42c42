#!/bin/sh
# Runs a command while a real InvenioRDM with a few records stands behind nginx on loopback.
# The servers and their data are gone afterwards, however the command ends.
# Usage: run.sh COMMAND...
#
# The command finds in its environment:
#   FOOTFALL_TEST_INVENIO         the site's address
#   FOOTFALL_TEST_INVENIO_DIR     a directory with nginx's access.log, and deposits.json
#   FOOTFALL_TEST_INVENIO_PYTHON  the Python that runs manage.py
set -eu
if [ $# -eq 0 ]; then
	echo "Usage: $0 COMMAND..." >&2
	exit 2
fi
here=$(cd "$(dirname "$0")" && pwd)
home=$("$here/install.sh")
"$here/../need-packages.sh" nginx:nginx-light
PATH=$PATH:/usr/sbin
python=$home/venv/bin/python

dir=$(mktemp -d /tmp/footfall-invenio.XXXXXX)
pids=

# The servers end in the reverse order of their start, so that PostgreSQL has no client to wait for.
stop() {
	trap '' HUP INT PIPE TERM
	for pid in $pids; do
		kill "$pid" 2>/dev/null || true
		wait "$pid" 2>/dev/null || true
	done
	rm -rf "$dir"
}
trap stop EXIT
trap 'exit 1' HUP INT PIPE TERM

give_up() {
	echo "$1 failed. The end of its log:" >&2
	tail -n 30 "$dir/$1.log" >&2
	exit 1
}

launch() {
	name=$1
	shift
	(cd "$dir" && exec "$@") >"$dir/$name.log" 2>&1 &
	pids="$! $pids"
	echo $! >"$dir/$name.id"
}

# Waits until the named server passes a check.
await() {
	name=$1
	shift
	tries=0
	until "$@" >/dev/null 2>&1; do
		tries=$((tries + 1))
		if ! kill -0 "$(cat "$dir/$name.id")" 2>/dev/null || [ $tries -gt 300 ]; then
			give_up "$name"
		fi
		sleep 1
	done
}

answers() {
	"$python" -c '
import http.client, sys
server = http.client.HTTPConnection("127.0.0.1", int(sys.argv[1]), timeout=120)
server.request("GET", sys.argv[2])
sys.exit(server.getresponse().status != 200)' "$@"
}

read -r site_port app_port redis_port search_port transport_port <<END
$("$python" -c 'import socket; print(*[s.getsockname()[1] for s in [socket.create_server(("127.0.0.1", 0)) for _ in range(5)]])')
END

programs=$home/programs
mkdir "$dir/postgres" "$dir/search"
cp -R "$programs/libexec/opensearch/config" "$dir/search/config"
echo "-Xms512m -Xmx512m -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -Djava.security.manager=allow
-Djava.io.tmpdir=$dir/search" | tr ' ' '\n' >"$dir/search/config/jvm.options"
cat >"$dir/search/config/opensearch.yml" <<END
discovery.type: single-node
network.host: 127.0.0.1
http.port: $search_port
transport.port: $transport_port
path.data: $dir/search/data
path.logs: $dir/search/logs
cluster.routing.allocation.disk.threshold_enabled: false
END

# PostgreSQL and OpenSearch do not run as root, so root starts them as nobody.
# That user cannot read root's cache, and gets a copy of the programs.
unprivileged="env"
if [ "$(id -u)" = 0 ]; then
	unprivileged="setpriv --reuid=nobody --regid=$(id -g nobody) --clear-groups"
	micromamba create --yes --quiet --prefix "$dir/programs" --clone "$programs" >"$dir/copy.log" 2>&1 || give_up copy
	programs=$dir/programs
	mkdir -p "$programs/libexec/opensearch/plugins"
	chown -R nobody "$dir/postgres" "$dir/search"
	chmod 711 "$dir"
fi

echo "Starting OpenSearch, PostgreSQL and Redis" >&2
# shellcheck disable=SC2086 # one word an option
{
	launch opensearch $unprivileged env OPENSEARCH_JAVA_HOME="$programs/lib/jvm" OPENSEARCH_TMPDIR="$dir/search" \
		OPENSEARCH_PATH_CONF="$dir/search/config" "$programs/libexec/opensearch/bin/opensearch"
	(cd "$dir" && $unprivileged "$programs/bin/initdb" --no-sync --no-locale --encoding=UTF8 --auth=trust \
		--username=invenio "$dir/postgres") >"$dir/initdb.log" 2>&1 || give_up initdb
	launch postgres $unprivileged "$programs/bin/postgres" -D "$dir/postgres" -k "$dir/postgres" -h "" -p 5432 -F
}
launch redis "$programs/bin/redis-server" --bind 127.0.0.1 --port "$redis_port" --save ""
await postgres "$programs/bin/pg_isready" -h "$dir/postgres" -p 5432
await redis "$programs/bin/redis-cli" -p "$redis_port" ping
await opensearch answers "$search_port" /_cluster/health

export FOOTFALL_TEST_INVENIO="http://127.0.0.1:$site_port"
export FOOTFALL_TEST_INVENIO_DIR="$dir"
export FOOTFALL_TEST_INVENIO_PYTHON="$python"
export FOOTFALL_TEST_INVENIO_REDIS="redis://127.0.0.1:$redis_port"
export FOOTFALL_TEST_INVENIO_SEARCH_PORT="$search_port"
export INVENIO_INSTANCE_PATH="$dir"
cp "$here/settings.py" "$dir/invenio.cfg"

echo "Setting up InvenioRDM and depositing records" >&2
"$python" "$here/manage.py" deposit >"$dir/deposits.json" 2>"$dir/deposit.log" || give_up deposit

# A simulated reader names its address in a header, which nginx logs as the client's.
cat >"$dir/nginx.conf" <<END
daemon off;
master_process off;
pid $dir/nginx.pid;
events {}
http {
	client_body_temp_path $dir/nginx;
	proxy_temp_path $dir/nginx;
	fastcgi_temp_path $dir/nginx;
	uwsgi_temp_path $dir/nginx;
	scgi_temp_path $dir/nginx;
	server {
		listen 127.0.0.1:$site_port;
		access_log $dir/access.log combined;
		set_real_ip_from 127.0.0.1;
		location / {
			proxy_pass http://127.0.0.1:$app_port;
			proxy_read_timeout 300s;
			proxy_set_header Host \$http_host;
			proxy_set_header X-Forwarded-For \$remote_addr;
		}
	}
}
END
launch invenio "$python" -m gunicorn --bind "127.0.0.1:$app_port" --timeout 300 --no-control-socket invenio_app.wsgi:application
launch nginx nginx -p "$dir" -e stderr -c "$dir/nginx.conf"
await invenio answers "$app_port" /ping
await nginx answers "$site_port" /ping
echo "InvenioRDM listens on $FOOTFALL_TEST_INVENIO" >&2

"$@" || {
	status=$?
	echo "The end of InvenioRDM's log:" >&2
	tail -n 30 "$dir/invenio.log" >&2
	exit $status
}
