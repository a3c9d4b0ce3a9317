# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Three namespaces, for real senders:
#
#   [ sender ] eth0 ------- lan [ router ] wan ------- eth0 [ receiver ]
#    192.0.2.2                       the qdisc         netem  198.51.100.2
#    2001:db8:1::2                                            2001:db8:2::2
#
# All of the round trip is on the way back, so a packet's time on the way out is
# its wait in the qdisc. The wires carry no GSO packets.
# shellcheck source=../lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

FIRST_PORT=9000
declare -A got

# Each link_* joins the router's wan to the receiver's eth0.
link_ethernet()
{
	ip link add "${1:-wan}" netns router up gso_max_segs 1 type veth \
		peer name "${2:-eth0}" netns receiver gso_max_segs 1
}

# A flow's "priority" is its PCP here. The qdisc goes on the router's "port".
link_vlan()
{
	link_ethernet port port
	ip -n router link add wan link port type vlan id 7 egress-qos-map 1:1 2:2 3:3 4:4 5:5 6:6 7:7
	printf '%s\n' "link set port up" "link add eth0 link port type vlan id 7" |
		ip -n receiver -batch -
}

# on HOST COMMAND...
on()
{
	nsenter --net="/run/netns/$1" "${@:2}"
}

# router_tc LINE...: runs these lines of tc's in the router.
router_tc()
{
	printf '%s\n' "$@" | tc -n router -batch -
}

# replace_qdisc DEVICE LINES: runs them once the router's device has no qdisc.
replace_qdisc()
{
	router_tc "qdisc replace dev $1 root handle fff: pfifo" "qdisc del dev $1 root" "$2"
}

# addresses DEVICE IPV4 IPV6
addresses()
{
	printf '%s\n' "link set $1 up" "addr add $2/24 dev $1" "addr add $3/64 dev $1 nodad"
}

# host_up HOST IPV4_PREFIX IPV6_PREFIX
host_up()
{
	{
		addresses eth0 "${2}2" "${3}2"
		printf 'route add default via %s\n' "${2}1" "${3}1"
	} | ip -n "$1" -batch -
}

rig_down()
{
	# A packet that is still queued would keep its namespace.
	ip -n router link del lan
	printf 'netns del %s\n' sender router receiver | ip -batch -
}

# rig_up ROUND_TRIP [LINK]: makes the network, until the shell exits.
rig_up()
{
	{
		printf 'netns add %s\n' sender router receiver
		echo "link add lan netns router gso_max_segs 1 type veth" \
			"peer name eth0 netns sender gso_max_segs 1"
	} | ip -batch -
	trap rig_down EXIT
	on router sh -c 'cd /proc/sys/net; echo 0 >ipv4/ip_forward_update_priority
		echo 0 >ipv6/conf/default/accept_dad
		echo 1 >ipv4/ip_forward; echo 1 >ipv6/conf/all/forwarding'
	# One run is not to learn from the one before.
	on sender sh -c 'echo 1 >/proc/sys/net/ipv4/tcp_no_metrics_save'
	"link_${2:-ethernet}"
	{
		addresses lan 192.0.2.1 2001:db8:1::1
		addresses wan 198.51.100.1 2001:db8:2::1
	} | ip -n router -batch -
	host_up sender 192.0.2. 2001:db8:1::
	host_up receiver 198.51.100. 2001:db8:2::
	tc -n receiver qdisc add dev eth0 root netem delay "$1" limit 100000
	# So that neighbours are known.
	run_flows 0 2 "hello rate 1kbit size 100 steady" "hello6 rate 1kbit size 100 steady ipv6"
}

# run_flows WARM_UP SECONDS FLOW...: see flows.c. Leaves each figure in got[NAME.KEY].
# A flow may end with "priority P", which the router gives it: a class, or a PCP.
run_flows()
{
	local flows=("${@:3}") filters=() i lines name figures figure

	for i in "${!flows[@]}"; do
		[[ ${flows[i]} = *" priority "* ]] || continue
		filters+=("filter add dev lan ingress prio 1 protocol ip u32 match ip dport \
			$((FIRST_PORT + i)) 0xffff action skbedit priority ${flows[i]##* }")
		filters+=("filter add dev lan ingress prio 2 protocol ipv6 u32 match ip6 dport \
			$((FIRST_PORT + i)) 0xffff action skbedit priority ${flows[i]##* }")
		flows[i]=${flows[i]% priority *}
	done
	((!${#filters[@]})) || router_tc "qdisc add dev lan clsact" "${filters[@]}"
	lines=$("$top/build/selftests/senders/flows" "$1" "$2" "${flows[@]}")
	((!${#filters[@]})) || router_tc "qdisc del dev lan clsact"

	got=([all]=$lines)
	while read -r name figures; do
		for figure in $figures; do
			got[$name.${figure%=*}]=${figure#*=}
		done
	done <<<"$lines"
}

# rounded DECIMALS FIGURE
rounded()
{
	[ "$2" = none ] && echo - || printf '%.*f' "$1" "$2"
}

# calculate EXPRESSION: in awk's arithmetic.
calculate()
{
	[[ $1 != *none* ]] || die "a figure is missing from $1"
	awk "BEGIN { print ($1) }"
}

# expect_that CONDITION: if it is false, fails and shows the last run.
expect_that()
{
	[ "$(calculate "$1")" = 1 ] || die "not so: $1"$'\n'"${got[all]}"
}
