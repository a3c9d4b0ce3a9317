#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Real TCP and UDP get the same, and leave with the same marks, whether the
# router is handed frames, the sender's GSO packets, or what GRO has joined.
# shellcheck source=../senders/rig.sh
. "$(dirname "$0")/../senders/rig.sh"

# Neither meter can give the third precedence, so a segment that has it was missed.
WORDS="rate 5mbit atm limit 128kb band 1 cir 1mbit cbs 24kb remark ecn 0 \
	band 2 cir 1500kbit cbs 48kb remark ecn 24kb"
FLOWS=("udp dscp af43 rate 900kbit gso 4 steady ect"
       "udp6 dscp af43 rate 700kbit gso 3 steady ect ipv6"
       "tcp dscp af13 tcp cubic")

# The sender always builds GSO packets, so that its bursts are the same.
sender_up()
{
	rig_up 10ms
	ip -n sender link set eth0 gso_max_segs 8
	on sender sh -c 'cd /proc/sys/net/ipv4; echo 1 >tcp_ecn; echo 4 >tcp_min_tso_segs'
}

# set_offloads GSO GRO LIST: each on or off.
set_offloads()
{
	on sender ethtool -K eth0 tso "$1" tx-udp-segmentation "$1" >/dev/null
	on router ethtool -K lan gro "$2" rx-udp-gro-forwarding "$2" rx-gro-list "$3" >/dev/null
}

# ip_counter HOST NAME
ip_counter()
{
	# shellcheck disable=SC2016 # For awk.
	on "$1" awk -v name="$2" '$1 == "Ip:" && column { print $column }
		$1 == "Ip:" { for (i = 2; i <= NF; i++) if ($i == name) column = i }' /proc/net/snmp
}

# IPv4 packets that the router has forwarded, less those from the receiver.
handed_over()
{
	echo $(($(ip_counter router ForwDatagrams) - $(ip_counter receiver OutRequests)))
}

# expect_near MBIT EXPECTED
expect_near()
{
	expect_that "$1 >= 0.985 * ($2) && $1 <= 1.015 * ($2)"
}

# try GSO GRO LIST [WORDS]. Each figure is within 1.5% of what the rates say,
# and so within 3% of any other try's.
try()
{
	local handed

	echo "gso $1, gro $2, rx-gro-list $3 ${4:-}"
	set_offloads "$@"
	replace_qdisc wan "qdisc add dev wan root twolevel $WORDS ${4:-}"
	handed=$(handed_over)
	run_flows 1.5 5 "${FLOWS[@]}"

	# The qdisc was handed far fewer packets than frames, unless all offloads are off.
	handed=$(($(handed_over) - handed))
	expect_that "($handed < 0.9 * (${got[udp.packets]} + ${got[tcp.packets]})) == \
		(\"$1$2\" != \"offoff\")"

	expect_equal "${got[udp.dscp38]}${got[udp6.dscp38]}${got[tcp.dscp14]}" ""
	expect_that "${got[udp.ce]} == ${got[udp.mbit]} && ${got[udp6.ce]} == ${got[udp6.mbit]}"
	expect_that "${got[tcp.ce]} > 0 && ${got[udp.loss]} + ${got[udp6.loss]} == 0"
	expect_equal "$(ip_counter receiver InHdrErrors)" 0

	expect_near "${got[udp.dscp34]:-0} + ${got[udp6.dscp34]:-0}" 1
	expect_near "${got[udp.dscp36]:-0} + ${got[udp6.dscp36]:-0}" 0.6
	expect_near "${got[tcp.dscp10]}" 1.5
	# A frame of 1514 bytes takes 32 cells of 53.
	expect_near "${got[tcp.dscp12]}" "5 * 1514 / (32 * 53) - 1.6 - 1.5"
}

test_split_packets()
{
	sender_up
	try on off off
	try off on on
	# What is left takes no other path through the qdisc.
	[ -z "${KSFT_MACHINE_SLOW:-}" ] || return 0
	try off off off
	try off on off
	try on on off
	try on on on
}

test_whole_packets()
{
	sender_up
	try on off off no-split-gso
	try off on off no-split-gso
	try off on on no-split-gso
}

run_tests "$@"
