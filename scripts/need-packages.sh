#!/bin/sh
# Installs the Debian package of each program that is not on the PATH.
# Usage: need-packages.sh PROGRAM:PACKAGE...
set -eu
PATH=$PATH:/usr/sbin

missing=
for need in "$@"; do
	command -v "${need%%:*}" >/dev/null || missing="$missing ${need#*:}"
done
[ -n "$missing" ] || exit 0

if ! command -v apt-get >/dev/null; then
	echo "There is no apt-get here. Install what Debian calls$missing, then run this again." >&2
	exit 1
fi
sudo=
if [ "$(id -u)" != 0 ]; then
	if ! command -v sudo >/dev/null; then
		echo "There is no sudo here. As root, run: apt-get install$missing" >&2
		exit 1
	fi
	sudo=sudo
fi

apt_get() {
	$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >/dev/null
}

echo "Installing$missing" >&2
# One unreachable source fails the update, though the others may be enough.
apt_get update || echo "apt-get update failed; trying the package lists at hand." >&2
# shellcheck disable=SC2086 # one word a package
apt_get install -y --no-install-recommends $missing
