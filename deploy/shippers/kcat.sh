#!/bin/sh
# Sends whole logs, plain or gzipped, to the raw topic. A line that is sent twice counts once.
# Usage: kcat.sh BROKERS REPOSITORY FILE...
set -eu
brokers=$1 repository=$2
shift 2
for file in "$@"; do
	gzip -cdf -- "$file" >/dev/null # the pipe below would hide a broken file
	gzip -cdf -- "$file" | kcat -P -b "$brokers" -t "${FOOTFALL_RAW_TOPIC:-footfall.raw}" -H "repository=$repository" -X acks=all
done
