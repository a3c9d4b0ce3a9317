#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# debian.sh [--no-apt] RELEASE COMMAND...: run a command in a copy of this tree, in
# a root of that release of Debian. It needs root.
#
# The root comes from debootstrap, has only make and git added, and stays in the
# cache. With --no-apt the command finds neither apt nor dpkg, and what it installs
# is gone afterwards.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
top=$(realpath "$here/../..")
# shellcheck source=../cache.sh
. "$here/../cache.sh"

bootstrap()
{
	local mirror

	# shellcheck disable=SC2016 # It is for apt to expand.
	mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
	PATH=$PATH:/usr/sbin debootstrap --variant=minbase --include=make,git "$1" "$dir" \
		"${mirror:?apt knows no mirror of Debian}" | tail -n 3
	# Its apt reaches the mirror as the host's does.
	apt-config dump | sed -En '/^Acquire::(http|Check-)/p' >"$dir/etc/apt/apt.conf.d/00host"
	printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$dir/usr/sbin/policy-rc.d"
}

hide_apt()
{
	local layers=$dir/run

	mount -t tmpfs none "$layers"
	mkdir "$layers"/{upper,work}
	mount -t overlay -o "lowerdir=$dir/usr,upperdir=$layers/upper,workdir=$layers/work" \
		none "$dir/usr"
	rm "$dir"/usr/bin/{apt,dpkg}*
}

# Every mount is made in a namespace that ends with the command.
if [ "$1" != --unshared ]; then
	[ "$(id -u)" = 0 ] || { echo "$0: debootstrap and chroot need root" >&2; exit 1; }
	exec unshare --mount "$0" --unshared "$@"
fi
shift
prepare=:
[ "$1" != --no-apt ] || { prepare=hide_apt; shift; }

once "$1" bootstrap "$1"
"$here/copy_tree.sh" "$dir/src/$top"
mount --rbind /dev "$dir/dev"
mount -t proc proc "$dir/proc"
mount -t sysfs -o ro sys "$dir/sys"
$prepare
exec env -i HOME=/root PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8 \
	chroot "$dir" env -C "/src$top" "${@:2}"
