#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# One policy for a 10 Mbit/s link, written as well as each of four qdiscs allows,
# and the same real senders under each. It boots a guest, in which it runs again.
# shellcheck source=../senders/cases.sh
. "$(dirname "$0")/../senders/cases.sh"
set -eo pipefail

QDISCS=(prio htb cake twolevel)
CONTRACT="contract dscp af21 tcp cubic start 1"
FLOWS=("$VOICE" "orders dscp af11 rate 100kbit size 300" "$CONTRACT"
       "upload tcp cubic start 1" "upload6 tcp cubic ipv6 start 1.2" "flood dscp af42 rate 12mbit")
declare -A table

lines_prio()
{
	echo "qdisc add dev wan root handle 9: tbf rate 10mbit burst 1600 limit 1mb"
	echo "qdisc add dev wan parent 9:1 handle 1: prio bands 4 priomap$(printf ' 3%.0s' {1..16})"
	echo "qdisc add dev wan parent 1:3 handle 3: tbf rate 6mbit burst 4kb latency 15ms"
	echo "qdisc add dev wan parent 1:4 fq_codel limit 100"
	dscp_filters 46 flowid 1:1
	dscp_filters 10 flowid 1:2
	dscp_filters 18 flowid 1:3
}

lines_htb()
{
	htb_root 10000
	htb_class 10 500 10000 0 46
	htb_class 20 500 10000 1 10
	LEAF="bfifo limit 16kb" htb_class 30 6000 10000 2 18
	LEAF="fq_codel limit 100" htb_class 40 3000 10000 2
}

# The filter takes the flood out of the tin that it would share with the contract.
lines_cake()
{
	echo "qdisc add dev wan root handle 1: cake bandwidth 10mbit diffserv4 rtt 50ms"
	dscp_filters 36 action skbedit priority 1:2
}

lines_twolevel()
{
	echo "qdisc add dev wan root handle 1: twolevel rate 10mbit deadline 20ms strict 1" \
		"map af21:3 band 3 cir 6mbit cbs 64kb"
	echo "qdisc add dev wan parent 1:3 fq_codel limit 100"
}

measure()
{
	local key lines

	lines=$("lines_$1")
	table[$1.lines]=$(wc -l <<<"$lines")
	replace_qdisc wan "$lines"
	run_flows 3 6 "${FLOWS[@]}"
	for key in "${!got[@]}"; do
		table[$1.$key]=${got[$key]}
	done
	run_flows 2 1 "alone ${CONTRACT#* }"
	for key in loss mbit worst; do
		table[$1.alone.$key]=${got[alone.$key]}
	done
}

# print_row FLOW LABEL
print_row()
{
	local qdisc

	printf '%-17s' "$2"
	for qdisc in "${QDISCS[@]}"; do
		printf '  %4s%% %5s %6s' "$(rounded 1 "${table[$qdisc.$1.loss]}")" \
			"$(rounded 2 "${table[$qdisc.$1.mbit]}")" "$(rounded 1 "${table[$qdisc.$1.worst]}")"
	done
	echo
}

print_table()
{
	local qdisc

	printf '\n%17s' ""
	printf '   %17s' "tbf + prio" "htb + fq_codel" "cake diffserv4" twolevel
	printf '\n%17s' ""
	printf '   loss  Mb/s  worst%.0s' "${QDISCS[@]}"
	echo
	print_row voice "voice      EF"
	print_row orders "orders     AF11"
	print_row contract "contract   AF21"
	print_row upload "upload     none"
	print_row upload6 "upload     none"
	print_row flood "flood      AF42"
	print_row alone "contract, alone"
	printf '%-17s' "lines of tc"
	for qdisc in "${QDISCS[@]}"; do
		printf '   %17d' "${table[$qdisc.lines]}"
	done
	echo
}

if [ "${1:-}" != --guest ]; then
	echo "Building the module, and booting Debian's kernel in QEMU"
	exec "$top/selftests/vm/run.sh" "$top/selftests/demo/demo.sh" --guest
fi

cat <<EOF
Linux $(uname -r): sender -> router -> receiver, 10 Mbit/s, 20 ms of round trip.
Voice and orders are committed. The contract is TCP that has bought 6 Mbit/s, and may
use an idle link. Two TCP uploads and a UDP flood of 12 Mbit/s share what is left.

EOF
lines_twolevel | sed 's/^/tc /'
echo
rig_up 20ms
for qdisc in "${QDISCS[@]}"; do
	echo "Sending through $qdisc"
	measure "$qdisc"
done
print_table
cat <<EOF

"worst" is the longest that a packet waited, in ms. Where the peers win:
- htb keeps the same promises, with shorter waits for the contract and the uploads.
- cake keeps the uploads' wait lowest, but has no way to sell a rate.
- htb and tbf send a small packet at once; cake and twolevel wait for the line to be free.
EOF

# So that a demo that shows nothing fails.
expect_that "${table[twolevel.voice.loss]} + ${table[twolevel.orders.loss]} == 0"
expect_that "${table[twolevel.contract.mbit]} > 5.7 && ${table[twolevel.alone.mbit]} > 9.3"
expect_that "${table[twolevel.upload.mbit]} + ${table[twolevel.upload6.mbit]} > 1"
