#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The plugin under a tc that exports no symbols, as OpenWrt's does not.
# shellcheck source=sink.sh
. "$(dirname "$0")/sink.sh"

# Makes ./bare-tc, in which the loader finds none of the names that the plugin asks for.
hide_symbols()
{
	LC_ALL=C sed -E 's/\x00(is_json_contex|print_n|prett)[tly]\x00/\x00\1_\x00/g' \
		"$(command -v tc)" >bare-tc
	chmod +x bare-tc
}

test_tc_without_symbols_prints_the_same()
{
	local flag

	add_sink 1
	hide_symbols
	./bare-tc qdisc add dev d0 root handle 1: twolevel limit 100 excess 30
	send 5 100
	expect_equal "$(root_qdisc '[.options.limit, .packets]')" "[100,5]"
	for flag in -d -j -json; do
		expect_equal "$(./bare-tc -s $flag qdisc show dev d0)" "$(tc -s $flag qdisc show dev d0)"
	done

	# Only tc's own function knows of -oneline, so this shows that it is hidden.
	expect_equal "$(tc -s -o qdisc show dev d0 | grep -c .)" 1
	expect_between "$(./bare-tc -s -o qdisc show dev d0 | grep -c .)" 2 100
}

run_tests "$@"
