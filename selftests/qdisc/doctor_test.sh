#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# twolevel doctor, on a running qdisc. ../install has the module that is missing or refused.
# shellcheck source=sink.sh
. "$(dirname "$0")/sink.sh"

# expect_problems DEV_OR_NOTHING TEXT...: those, in that order, and no others.
expect_problems()
{
	local status=0 problems text i=0

	twolevel doctor ${1:+"$1"} >said || status=$?
	shift
	mapfile -t problems < <(grep ^PROBLEM said || :)
	[ "$status ${#problems[@]}" = "$(($# > 0)) $#" ] || die "exit $status: $(cat said)"
	for text; do
		[[ ${problems[i++]} = *"$text"* ]] || die "no \"$text\": $(cat said)"
	done
}

# with_other_version FILE COPY: as the next release would have it.
with_other_version()
{
	local version

	version=$(twolevel --version | cut -d' ' -f2)
	LC_ALL=C sed "s/${version//./\\.}/${version//[0-9]/9}/g" "$1" >"$2"
}

test_healthy_link()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 1mbit limit 60 excess 20
	send 150 500
	send_voice 20
	expect_problems d0
	expect_equal "$(grep -c '^ok *d0' said)" 3
}

test_no_qdisc()
{
	add_sink 1
	expect_problems d0 "d0 has no twolevel qdisc: its root is noqueue"
	expect_problems ""
	expect_exit 1 "d0 has no twolevel" twolevel doctor dev d0
	expect_exit 2 "no device" twolevel doctor d1
}

test_queue_that_never_fills()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel
	expect_problems d0
	send 150 500
	send_voice 20
	expect_problems d0 "never fills"
	tc qdisc change dev d0 root twolevel rate 10gbit
	expect_problems d0
	grep -q "^note .*never fills" said
}

test_one_class()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 1mbit limit 20
	send 150 500
	send_voice 2
	expect_problems "" "one band and color: band 2, excess"
}

test_committed_loss()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 8kbit mpu 65535 limit 20 map 0:1:committed
	send 50 1000
	expect_problems d0 "lost in band 1: 29 of 50 packets"
	grep -q "^note .*mpu is more than" said
	tc qdisc change dev d0 root twolevel band 1 cap 5
	send 40 1000
	expect_problems d0 "lost in band 1: 69 of 90 packets"
	grep -q "cap: raise it" said
}

test_settings_that_cannot_work()
{
	add_sink 1
	tc qdisc add dev d0 root handle 1: twolevel limit 1k
	expect_problems d0 "limit is in bytes"
	tc qdisc change dev d0 root twolevel limit 100 rate 10mbit band 1 cir 6mbit cbs 1kb
	expect_problems d0 "band 1: cbs is too small"
	ip link set d0 mtu 1000
	expect_problems d0
	tc qdisc change dev d0 root twolevel deadline off band 0 cir 6mbit cbs 10kb
	tc qdisc add dev d0 parent 1:3 fq_codel
	expect_problems d0 "cirs add up to more than rate" "band 2: a band with a child needs"
}

# Excess above keeps the link busy for 8 s, and one committed packet waits behind it.
test_committed_packets_that_wait()
{
	add_sink 1
	twolevel doctor d0 >said || :
	tc qdisc add dev d0 root twolevel rate 500kbit limit 1000 map 0:0:excess ef:1
	send 500 1000
	send_voice 1
	expect_problems d0 "one band and color" "wait long in band 1: 1 queued, and none has left"
	grep -q "no deadline" said
	pause 10
	expect_problems d0 "one band and color"

	tc qdisc change dev d0 root twolevel monitor
	send 100 1000
	send_voice 15
	pause 10
	expect_problems d0 "have waited long in band 1: up to 1."
}

test_a_deadline_keeps_the_wait_short()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 500kbit deadline 100ms monitor map 0:0:excess ef:1
	send 200 1000
	send_voice 15
	expect_problems d0
}

test_memlimit()
{
	add_sink 1
	tc qdisc add dev d0 root twolevel rate 8kbit limit 1000 memlimit 16kb
	send 60 100
	expect_problems d0 "reached memlimit, 16Kb"
}

# As from local TCP: never more than a few packets, but one is always waiting.
test_saturated_by_a_short_queue()
{
	local round

	add_sink 1
	tc qdisc add dev d0 root handle 1: twolevel rate 1mbit
	tc qdisc add dev d0 parent 1:3 pfifo
	for ((round = 0; round < 40; round++)); do
		send 3 1000
		pause 0.024
	done
	expect_problems d0
	grep -q "^ok .*the queue forms here" said
}

test_mq()
{
	add_sink 2
	tc qdisc add dev d0 root handle 1: mq
	tc qdisc add dev d0 parent 1:1 twolevel
	tc qdisc add dev d0 parent 1:2 twolevel
	expect_problems d0
	grep -q "^note .*each of 2 queues has its own buffer" said
	tc qdisc change dev d0 parent 1:1 twolevel rate 10mbit
	tc qdisc change dev d0 parent 1:2 twolevel rate 10mbit
	expect_problems d0 "buffer and shaper, 20 Mbit/s in all"
}

test_plugin_not_found()
{
	TC_LIB_DIR=$PWD expect_problems "" "does not find the plugin"
	grep -q "TC_LIB_DIR .* $PWD" said
}

test_different_versions()
{
	with_other_version "$TC_LIB_DIR/q_twolevel.so" q_twolevel.so
	TC_LIB_DIR=$PWD expect_problems "" "plugin is version 9."
	with_other_version "$TWOLEVEL_MODULE" other.ko
	rmmod sch_twolevel
	trap 'rmmod sch_twolevel; insmod "$TWOLEVEL_MODULE"' EXIT
	insmod other.ko
	expect_problems "" "loaded module is version 9."
}

run_tests "$@"
