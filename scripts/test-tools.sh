#!/bin/sh
# Installs the programs that the tests run. Does nothing if all are there.
set -eu
scripts=$(dirname "$0")

"$scripts/need-packages.sh" xmllint:libxml2-utils oai_pmh:libhttp-oai-perl python3:python3 logrotate:logrotate \
	systemd-analyze:systemd nginx:nginx-light apache2:apache2-bin chromium:chromium kcat:kcat \
	bzip2:bzip2 xz:xz-utils zstd:zstd

# The version must agree with axeVersion in internal/dev/testenv.
axe_version=4.14.1
axe=$("$scripts/cache-dir.sh")/axe-core-$axe_version
if [ ! -f "$axe/node_modules/axe-core/axe.min.js" ]; then
	"$scripts/need-packages.sh" npm:npm
	echo "Installing axe-core into $axe" >&2
	mkdir -p "$axe"
	npm install --prefix "$axe" --loglevel=error --no-audit --no-fund --ignore-scripts "axe-core@$axe_version" >/dev/null
fi

venv=$("$scripts/cache-dir.sh")/venv
wanted=$scripts/test-requirements.txt
if [ -x "$venv/bin/python" ] && cmp -s "$wanted" "$venv/installed.txt"; then
	exit 0
fi

echo "Installing the Python test clients into $venv" >&2
# Debian ships Python without ensurepip, which venv needs.
python3 -c 'import ensurepip' 2>/dev/null || "$scripts/need-packages.sh" ensurepip:python3-venv
python3 -m venv --clear "$venv"
"$venv/bin/python" -m pip install --quiet --disable-pip-version-check -r "$wanted"
cp "$wanted" "$venv/installed.txt"
