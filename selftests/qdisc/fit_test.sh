#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# twolevel fit on what tcpdump and the counters show of a router that is overloaded.
# shellcheck source=../senders/rig.sh
. "$(dirname "$0")/../senders/rig.sh"

# listen NAME TCPDUMP_FLAGS...: until it is interrupted.
listen()
{
	nsenter --net=/run/netns/router tcpdump -Z root -s 96 -w "$1.pcap" "${@:2}" 2>"$1.log" &
	listeners+=($!)
	until grep -q listening "$1.log"; do
		kill -0 $!
		sleep 0.2
	done
}

# web NAME KEY: of the unmarked flow.
web()
{
	twolevel fit --json "$1.pcap" 2>said | jq -r ".flows[] | select(.name == \"cs0\") | .$2"
}

test_the_recipes_see_what_is_offered()
{
	local listeners=() offered dev

	rig_up 2ms
	ip -n router link add tap0 up type dummy
	router_tc "qdisc add dev wan root twolevel rate 400kbit limit 50" "qdisc add dev wan clsact" \
		"filter add dev wan egress matchall action mirred egress mirror dev tap0"
	listen mirror -i tap0 udp
	listen any -i any udp
	listen behind -i wan -Q out udp
	on router twolevel fit --json --dev wan --duration 10s >dev.json &
	dev=$!
	run_flows 0 10 "web rate 800kbit size imix" "call dscp ef rate 160kbit size 200 steady start 5"
	wait $dev
	sleep 2
	kill -TERM "${listeners[@]}"
	wait "${listeners[@]}"

	offered=$(web mirror packets)
	expect_that "$offered * (1 - ${got[web.loss]} / 100) / ${got[web.packets]} > 0.99 &&
		     $offered * (1 - ${got[web.loss]} / 100) / ${got[web.packets]} < 1.01"
	expect_equal "$(grep -c shaped said || true)" 0
	expect_equal "$(web any packets)" "$offered"
	grep -q "using [0-9]* incoming packets on interface" said
	expect_between "$(web behind packets)" 1 $((offered * 2 / 3))
	grep -q "looks shaped: it stays at \(39.\|40.\) kbit/s" said

	# Poisson packets, and a call that fills up to half of the time.
	expect_equal "$(jq -c '[.flows[] | .name, .model]' dev.json)" \
		     '["band0-committed","spells","band2-excess","burst"]'
	expect_between "$(jq '.flows[1].burst' dev.json)" 1 1.2
	expect_between "$(jq '.flows[0].spells[-1].multiple' dev.json)" 1.8 3
}

run_tests "$@"
