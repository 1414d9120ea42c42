#!/bin/sh
# Prints the directory that holds fetched tools and benchmark data.
# It must agree with Cache in internal/dev/testenv.
set -eu

if [ -n "${FOOTFALL_TEST_CACHE:-}" ]; then
	echo "$FOOTFALL_TEST_CACHE"
elif [ "$(uname -s)" = Darwin ]; then
	echo "$HOME/Library/Caches/footfall-test"
else
	echo "${XDG_CACHE_HOME:-$HOME/.cache}/footfall-test"
fi
