#!/bin/sh
# Builds the archives, the Debian packages and their checksums into dist/.
# One commit and one release of Go give the same bytes. Needs GNU tar and zip.
# Usage: dist.sh NFPM [OS/ARCH ...]
set -eu
cd "$(dirname "$0")/.."
nfpm=$1
shift
[ $# -gt 0 ] || set -- linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

release=$(scripts/version.sh release)
ldflags="-s -w $(scripts/version.sh ldflags)"
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(scripts/version.sh time)}
export SOURCE_DATE_EPOCH CGO_ENABLED=0 GOAMD64=v1 GOARM64=v8.0 LC_ALL=C TZ=UTC
umask 022
out=$PWD/dist
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
mkdir "$work/out"

# build OS ARCH FILE
build() {
	GOOS=$1 GOARCH=$2 go build -trimpath -buildvcs=false -ldflags "$ldflags" -o "$3" ./cmd/footfall
}

# notices OS ARCH prints the licences of all that is linked in.
notices() {
	{
		echo "Go $(go env GOROOT)"
		GOOS=$1 GOARCH=$2 go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/footfall | sort -u
	} | while read -r module dir; do
		for file in "$dir"/LICEN[CS]E* "$dir"/COPYING* "$dir"/NOTICE*; do
			if [ -f "$file" ]; then
				printf '\n==== %s: %s ====\n\n' "$module" "${file##*/}"
				cat "$file"
			fi
		done
	done
}

# stamp DIR gives all below it the same modes and time on any machine.
stamp() {
	chmod -R u=rwX,go=rX "$1"
	find "$1" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
}

# package ARCH DIR makes the Debian package of an unpacked archive.
package() {
	mkdir "$2/debian" "$2/manual"
	cp deploy/debian/* "$2/debian/"
	cp -R "$2/README.md" "$2/docs" "$2/examples" "$2/deploy" "$2/manual/"
	gzip -9n "$2/footfall.1"
	cat "$2/LICENSE" "$2/NOTICES" >"$2/manual/copyright"
	printf 'footfall (%s) unstable; urgency=medium\n\n  * Built from commit %s.\n\n -- %s  %s\n' \
		"$debian_version" "$(scripts/version.sh commit)" "$MAINTAINER" "$(date -R -d "@$SOURCE_DATE_EPOCH")" |
		gzip -9n >"$2/manual/changelog.gz"
	stamp "$2"
	(cd "$2" && ARCH=$1 VERSION=$debian_version "$nfpm" package --config debian/nfpm.yaml --target "$work/out/footfall_${release}_$1.deb" >/dev/null)
}
debian_version=$(echo "$release" | tr - '~')
export MAINTAINER="${MAINTAINER:-The Footfall authors <footfall@example.org>}"

# What every archive holds. The man page and the completions come from the program itself.
shared=$work/shared
mkdir -p "$shared/completions" "$shared/deploy"
build "$(go env GOHOSTOS)" "$(go env GOHOSTARCH)" "$work/footfall"
"$work/footfall" man --date "$(date -d "@$SOURCE_DATE_EPOCH" +%F)" >"$shared/footfall.1"
for pair in bash:footfall.bash zsh:_footfall fish:footfall.fish powershell:footfall.ps1; do
	"$work/footfall" completion "${pair%:*}" >"$shared/completions/${pair#*:}"
done
cp -R LICENSE README.md docs examples "$shared/"
cp -R deploy/footfall.toml deploy/systemd deploy/proxy deploy/prometheus deploy/shippers "$shared/deploy/"

for target in "$@"; do
	os=${target%/*} arch=${target#*/}
	name=footfall_${release}_${os}_$arch
	echo "Building $name" >&2
	cp -R "$shared" "$work/$name"
	build "$os" "$arch" "$work/$name/"
	notices "$os" "$arch" >"$work/$name/NOTICES"
	stamp "$work/$name"
	if [ "$os" = windows ]; then
		(cd "$work" && find "$name" | sort | zip -qX "out/$name.zip" -@)
	else
		tar -C "$work" --sort=name --format=ustar --owner=0 --group=0 --numeric-owner -cf "$work/out/$name.tar" "$name"
		gzip -n "$work/out/$name.tar"
	fi
	if [ "$os" = linux ]; then
		package "$arch" "$work/$name"
	fi
done

(cd "$work/out" && sha256sum footfall_* >SHA256SUMS)
rm -rf "$out"
mv "$work/out" "$out"
cat "$out/SHA256SUMS"
