#!/bin/sh
# Installs InvenioRDM and the servers that it needs into the test cache, and prints the directory.
# Does nothing if all is there.
set -eu
here=$(dirname "$0")
home=$("$here/../cache-dir.sh")/invenio
# This OpenSearch does not start under the newest Java.
programs="opensearch=2.19.1 openjdk=21 postgresql=18 redis-server=8 python=3.11 uv cairo"

if ! command -v micromamba >/dev/null; then
	echo "There is no micromamba on the PATH. It installs OpenSearch, PostgreSQL and Redis from conda-forge for this test." >&2
	echo "Install it as https://mamba.readthedocs.io describes (it is one file, and needs no root), then run this again." >&2
	exit 1
fi

wanted() {
	echo "$programs"
	cat "$here/requirements.txt"
}

if ! wanted | cmp -s - "$home/installed.txt"; then
	echo "Installing InvenioRDM into $home" >&2
	rm -rf "$home"
	mkdir -p "$home"
	# shellcheck disable=SC2086 # one word a package
	micromamba create --yes --quiet --prefix "$home/programs" --override-channels --channel conda-forge $programs >&2
	# OpenSearch needs this directory, which its package lacks.
	mkdir -p "$home/programs/libexec/opensearch/plugins"
	"$home/programs/bin/uv" venv --quiet --python "$home/programs/bin/python" "$home/venv"
	"$home/programs/bin/uv" pip install --quiet --compile-bytecode --python "$home/venv" -r "$here/requirements.txt"
	wanted >"$home/installed.txt"
fi
echo "$home"
