#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# watch and doctor with many instances. "make bench-scale" has the full size.
# shellcheck source=../scale/subscribers.sh
. "$(dirname "$0")/../scale/subscribers.sh"

isolate "$@"

# expect_quick SECONDS BASE ARGUMENTS...: the helper takes at most so much longer than BASE.
expect_quick()
{
	local most=$1

	[ -z "${KSFT_MACHINE_SLOW:-}" ] && [ "${TWOLEVEL_CLOCK:-}" = virtual ] || most="50 * $1"
	expect_between "$(cpu_seconds twolevel "${@:3}")" 0 "$(awk "BEGIN { print $2 + $most }")"
}

# What starting it takes.
base_seconds()
{
	twolevel doctor >said
	cpu_seconds twolevel doctor
}

# 10,000 in 2 s is 400 in 80 ms.
test_subscribers_on_one_port()
{
	local base

	trap remove_all EXIT
	base=$(base_seconds)
	add_port 400
	on_port 400 add twolevel band 0 cir 1mbit cbs 1kb 2>warned
	greet_port 400
	tc qdisc change dev port parent 3:2a twolevel band 0 cbs 2kb band 1 committed 0 2>warned
	greet_port 400

	expect_quick 0.08 "$base" watch --count 1 --interval 10ms --json port
	expect_equal "$(jq -c '[.queues, .restarted]' said)" '[400,false]'
	expect_quick 0.08 "$base" watch --prometheus --per-instance port
	expect_equal "$(grep -c '^twolevel_sent_packets_total.*band="2".* 2$' said)" 400
	expect_equal "$(grep '^twolevel_refused.* 1$' said | cut -d'{' -f2 | head -n 1)" \
		'device="port",parent="3:2a",band="1",color="committed",cause="threshold"} 1'

	expect_quick 0.08 "$base" doctor
	grep -q "^PROBLEM *port parent 3:2a: committed traffic is lost in band 1: 1 of 2" said
	expect_equal "$(grep -c "cbs is too small" said)" 5
	grep -q "and 394 more like these" said
	expect_between "$(wc -l <said)" 10 25
	twolevel doctor --all >said || :
	expect_equal "$(grep -c "cbs is too small" said)" 399
}

# 1,000 in 2 s is 60 in 120 ms.
test_a_device_for_each_subscriber()
{
	local base

	trap remove_all EXIT
	base=$(base_seconds)
	add_lines 1 60
	expect_quick 0.12 "$base" doctor
	grep -q "^note *line1: 4 packets are too few" said
	expect_between "$(wc -l <said)" 10 25
	expect_quick 0.12 "$base" watch --prometheus --all
	expect_equal "$(grep -c '^twolevel_sent_packets_total.*band="2",color="excess"} 1$' said)" 60
}

# The kernel resumes a dump by counting devices, so it skips one when an earlier one has gone.
# The reader is slowed until that happens between the parts of nearly every dump.
test_devices_that_go_upset_no_reading()
{
	local readings=0

	trap remove_all EXIT
	seq -f "link add line%g type dummy" 1 40 | ip -batch -
	add_lines 41 70 bands 16
	twolevel watch --prometheus --all >said
	seq -f "link del line%g" 1 40 | nice -n -20 ip -batch - &
	while kill -0 $! 2>/dev/null; do
		nice twolevel watch --prometheus --all >said
		expect_equal "$(grep -c '^twolevel_queues.* 1$' said)" 30
		readings=$((readings + 1))
	done
	wait $!
	expect_between $readings 1 10000
}

run_tests "$@"
