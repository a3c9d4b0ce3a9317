#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# cross.sh ARCHITECTURE [TEST...]: cross-compile a copy of this tree, and run its
# kselftests in a guest or, where machine.sh has no guest, its unit tests in qemu-user.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
top=$(realpath "$here/../..")
# shellcheck source=../vm/machine.sh
. "$here/../vm/machine.sh"

describe_machine "$1"
userland=$("$here/../vm/userland.sh" "${architecture:?$1 is unknown}")
tree=$userland/src$top

build()
{
	env -u MAKEFLAGS "PKG_CONFIG_SYSROOT_DIR=$userland" \
		"PKG_CONFIG_LIBDIR=$userland/usr/lib/$triplet/pkgconfig:$userland/usr/share/pkgconfig" \
		make -s "-j$(nproc)" "CC=$triplet-gcc --sysroot=$userland" "$@"
}

"$here/copy_tree.sh" "$tree"
cd "$tree"
if [ -n "$flavour" ]; then
	build test-programs UNIT_TESTS=
	exec selftests/vm/run.sh --kernel "$1" --timeout 7200 selftests/qdisc/all.sh "${@:2}"
fi
programs=()
for source in selftests/unit/*_test.c; do
	[[ $# = 1 || " $* " = *" $(basename "$source" _test.c) "* ]] || continue
	programs+=("build/${source%.c}")
done
build "${programs[@]}"
EMULATOR=qemu-$1 QEMU_LD_PREFIX=$userland selftests/run.sh "${programs[@]}"
