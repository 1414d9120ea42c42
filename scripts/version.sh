#!/bin/sh
# Prints one fact about the source, from git or from what "git archive" wrote.
# Usage: version.sh release|commit|time|ldflags
set -eu
cd "$(dirname "$0")/.."

read -r commit time <cmd/footfall/archive.txt
tag='' exact='' modified=''
case $commit in
\$*)
	commit='' time=0
	if [ -e .git ] && head=$(git log -1 --format='%H %ct'); then
		commit=${head% *} time=${head#* }
		tag=$(git describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null || true)
		exact=$(git describe --tags --exact-match --match 'v[0-9]*' 2>/dev/null || true)
		[ -z "$(git status --porcelain)" ] || modified=-modified
	fi
	;;
esac

# A commit after a tag sorts, for dpkg, between that release and the next.
release=${tag:-v0.0.0}
release=${release#v}
if [ -z "$exact" ] || [ -n "$modified" ]; then
	stamp=$(date -u -d "@$time" +%Y%m%d%H%M%S 2>/dev/null || date -u -r "$time" +%Y%m%d%H%M%S)
	release=$release+git$stamp.$(printf %.7s "${commit:-unknown}")
fi

case $1 in
release) echo "$release" ;;
commit) echo "$commit$modified" ;;
time) echo "$time" ;;
ldflags) [ -z "$commit" ] || echo "-X main.release=$release -X main.commit=$commit$modified" ;;
*) echo "Usage: version.sh release|commit|time|ldflags" >&2 && exit 2 ;;
esac
