#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# userland.sh ARCHITECTURE: print a directory of the cache that holds Debian's
# programs for that architecture: busybox for the guest's first process and, if
# it is not the host's, all that the tests are built against and run.
set -euo pipefail
shopt -s inherit_errexit

here=$(dirname "$(realpath "$0")")
# shellcheck source=../cache.sh
. "$here/../cache.sh"

foreign_userland()
{
	local packages link

	use_architecture "$1"
	packages=$(with_dependencies busybox-static "${@:2}")
	# shellcheck disable=SC2086
	unpack $packages
	# A linker follows these from outside.
	find "$dir/usr/lib" -lname '/*' | while read -r link; do
		ln -sfnr "$dir$(readlink "$link")" "$link"
	done
	ln -s mawk "$dir/usr/bin/awk"
}

if [ -z "$1" ]; then
	once userland unpack busybox-static
else
	read -ra packages < <(env -u MAKEFLAGS make -s -C "$here/../.." foreign-packages)
	once "userland-$1-$(cksum <<<"${packages[*]}" | cut -d' ' -f1)" \
		foreign_userland "$1" "${packages[@]}"
fi
echo "$dir"
