#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Build from a clone of the last commit and, with $INSTALL_IN_GUEST, go on to guest.sh.
# Only DKMS compiles in the guest, since an emulated compiler is slow.
# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset MAKEFLAGS MAKELEVEL

quietly()
{
	"$@" >"$work/log" 2>&1 || die "$(tail -n 40 "$work/log")"
}

test_clone_builds_and_stays_clean()
{
	quietly git clone "file://$top" "$work/clone"
	quietly make -C "$work/clone" deb
	expect_equal "$(git -C "$work/clone" status --porcelain --ignored)" "!! build/"
}

test_lintian_finds_no_errors()
{
	quietly lintian --allow-root --fail-on error "$work"/clone/build/deb/*.changes
}

run_tests test_clone_builds_and_stays_clean test_lintian_finds_no_errors || exit
[ -n "${INSTALL_IN_GUEST:-}" ] || exit 0
cd / && "$top/selftests/vm/run.sh" --kernel oldest --real-time --no-module --timeout 2400 \
	"$top/selftests/install/guest.sh" "$work/clone" "$("$top/selftests/vm/kernel.sh" oldest)"
