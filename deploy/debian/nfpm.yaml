# The Debian package. scripts/dist.sh runs nfpm in an unpacked archive, which the sources are relative to.
name: footfall
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: web
priority: optional
maintainer: ${MAINTAINER}
license: MIT
description: |-
  usage statistics for scholarly repositories
  Footfall reads web server logs, pseudonymizes the addresses, marks robots,
  and counts views and downloads per document by COUNTER 5.1 and five more
  standards. It serves pages, an API, COUNTER reports and an OAI-PMH feed.

  Removing or purging the package keeps the data in /var/lib/footfall.
depends: [passwd]
recommends: [ca-certificates]
contents:
  - {src: footfall, dst: /usr/bin/footfall}
  - {src: deploy/footfall.toml, dst: /etc/footfall/footfall.toml, type: config, file_info: {mode: 0640}}
  - {src: deploy/systemd/environment, dst: /etc/footfall/environment, type: config, file_info: {mode: 0640}}
  - {src: deploy/systemd/footfall-*, dst: /lib/systemd/system/}
  - {src: footfall.1.gz, dst: /usr/share/man/man1/footfall.1.gz}
  - {src: completions/footfall.bash, dst: /usr/share/bash-completion/completions/footfall}
  - {src: completions/_footfall, dst: /usr/share/zsh/vendor-completions/_footfall}
  - {src: completions/footfall.fish, dst: /usr/share/fish/vendor_completions.d/footfall.fish}
  - {src: manual, dst: /usr/share/doc/footfall, type: tree}
  - {src: debian/lintian-overrides, dst: /usr/share/lintian/overrides/footfall}
scripts:
  postinstall: debian/postinst
  preremove: debian/prerm
  postremove: debian/postrm
