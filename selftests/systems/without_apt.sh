#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Under "debian.sh --no-apt": build, test and install as on another distribution.
# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

! command -v apt-get || die "this installs twolevel: run make test-without-apt"

# These two stand for what that distribution would have installed.
headers=$("$top/selftests/vm/kernel.sh" newest)/build
install "$("$top/selftests/program.sh" prometheus promtool)" /usr/local/bin
release=$(basename "$(readlink "$headers")" | sed s/^linux-headers-//)
export TWOLEVEL_CACHE=/nowhere PATH=${PATH#*:}
unset TC_LIB_DIR

test_deps_says_what_to_install()
{
	expect_exit 0 "development files of libnl-3.0" make -C "$top" deps
	expect_exit 0 "has no apt" make -C "$top" build-deps
	PKG_CONFIG_LIBDIR=/nowhere expect_exit 2 "jansson" make -C "$top" deps
}

test_host_tests_pass()
{
	make -s -C "$top" "-j$(nproc)" test-host >log || die "$(grep -B 5 '^not ok' log)"
	tail -n 1 log
}

test_guests_say_why_they_cannot_run()
{
	expect_exit 1 "has no apt" "$top/selftests/kernels.sh"
}

test_install_works()
{
	# BTF needs pahole, which installed headers bring with them and unpacked ones do not.
	make -s -C "$top" install "KVER=$release" "KDIR=$headers" \
		CONFIG_DEBUG_INFO_BTF_MODULES= >log 2>&1 || die "$(tail log)"
	expect_equal "$(command -v twolevel)" /usr/local/bin/twolevel
	expect_equal "twolevel $(modinfo -k "$release" -F version sch_twolevel)" "$(twolevel --version)"
	tc qdisc add twolevel help >said 2>&1 || :
	grep -q committed said
}

run_tests "$@"
