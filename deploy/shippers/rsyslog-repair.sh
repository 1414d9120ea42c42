#!/bin/sh
# When rsyslog 8.2302 is stopped twice in one outage, it saves the unsent lines without their line ends,
# and loses them at its next start. This puts the line ends back. Let systemd run it before rsyslog:
#
#     systemctl edit rsyslog
#     [Service]
#     ExecStartPre=/usr/local/sbin/rsyslog-repair.sh /var/spool/rsyslog/footfall.failed
set -eu
[ -s "$1" ] || exit 0
# Each saved line starts with the topic and two tabs, and JSON holds no bare tab.
# shellcheck disable=SC2016,SC1003 # the dollar and the backslash are sed's
sed -i -E -e 's/\}([A-Za-z0-9._-]+\t\t)/}\n\1/g' -e '$a\' "$1"
