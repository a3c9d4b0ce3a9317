#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# In a guest with the tracepoint qdisc:qdisc_drop: each drop is traced once, with its reason.
# shellcheck source=../qdisc/sink.sh
. "$(dirname "$0")/../qdisc/sink.sh"

tracing=/sys/kernel/tracing

# trace WORDS...: on a link that has just sent a frame, which takes it 10 s.
trace()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 8kbit overhead 9900 "$@"
	mountpoint -q $tracing || mount -t tracefs none $tracing
	echo 1 >$tracing/events/qdisc/qdisc_drop/enable
	: >$tracing/trace
	send 1 100
}

reasons()
{
	sed -n 's/.*kind=twolevel.*reason=//p' $tracing/trace | sort | uniq -c | xargs
}

test_refusal_is_overlimit()
{
	trace limit 10 excess 4
	send 7 100
	expect_equal "$(reasons)" "3 OVERLIMIT"
}

test_eviction_is_congested()
{
	trace limit 4 excess 4 mode pushout
	send 5 100
	send_voice 2
	expect_equal "$(reasons)" "2 CONGESTED 1 OVERLIMIT"
}

# The last packet is never expired. A drop at dequeue is traced as skb:kfree_skb, by number.
test_expiry_is_congested()
{
	local congested

	trace limit 10 deadline 1s
	congested=$(grep -oE '[0-9]+, "CONGESTED"' $tracing/events/qdisc/qdisc_drop/format)
	echo "reason == ${congested%,*}" >$tracing/events/skb/kfree_skb/filter
	echo 1 >$tracing/events/skb/kfree_skb/enable
	send 4 100
	pause 15
	expect_equal "$(root_qdisc '.bands[2].excess.expired')" 3
	expect_equal "$(grep -c ' kfree_skb: ' $tracing/trace)" 3
}

run_tests "$@"
