# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For tests in shell. A script defines functions named test_*, and calls
# run_tests. Each runs in an empty directory, and fails with its first command
# that fails.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
export PATH=$top/build:$PATH:/usr/sbin:/sbin TC_LIB_DIR=$top/build

die()
{
	echo "$*" >&2
	exit 1
}

# expect_equal ACTUAL EXPECTED. From 1.7 on, jq leaves 2.0 as it is, where it once wrote 2.
expect_equal()
{
	[ "$1" = "$2" ] || [ "$(sed -E 's/([0-9])\.0([],}]|$)/\1\2/g' <<<"$1")" = "$2" ] ||
		die "got \"$1\", not \"$2\""
}

# expect_between VALUE LEAST MOST
expect_between()
{
	[[ $1 =~ ^-?[0-9.] ]] || die "\"$1\" is not a number"
	awk -v x="$1" -v least="$2" -v most="$3" 'BEGIN { exit !(x >= least && x <= most) }' ||
		die "$1 is not between $2 and $3"
}

# expect_exit STATUS TEXT COMMAND...: the command exits so, and its output holds TEXT.
expect_exit()
{
	local status=0 output

	output=$("${@:3}" 2>&1) || status=$?
	[[ $status = "$1" && $output = *"$2"* ]] ||
		die "${*:3}: exit $status, not $1 with \"$2\": $output"
}

# Runs the tests that are named, or all.
run_tests()
{
	local tests=("$@") number=0 failed=0 test scratch

	[ $# != 0 ] || mapfile -t tests < <(compgen -A function test_)
	echo "KTAP version 1"
	echo "1..${#tests[@]}"
	for test in "${tests[@]}"; do
		scratch=$(mktemp -d)
		(
			set -eEo pipefail
			trap 'echo "line $LINENO: $BASH_COMMAND" >&2' ERR
			cd "$scratch"
			"$test"
		) 2>&1 | sed 's/^/# /'
		if [ "${PIPESTATUS[0]}" != 0 ]; then
			failed=1
			printf 'not '
		fi
		echo "ok $((++number)) ${test#test_}"
		rm -rf "$scratch"
	done
	return $failed
}
