#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What real senders get: each case of Documentation/delivery.md, against its target.
# shellcheck source=../senders/cases.sh
. "$(dirname "$0")/../senders/cases.sh"

FORWARDING_MS=${KSFT_MACHINE_SLOW:+1}
FORWARDING_MS=${FORWARDING_MS:-0.1}

# Under cake, EF waits for one frame at most. The rest is the time to forward it.
expect_voice_on_time()
{
	expect_that "${got[voice.loss]} == 0 && ${got[voice.worst]} <= $FRAME_MS + $FORWARDING_MS"
}

# expect_flood_gets_the_rest FLOW
expect_flood_gets_the_rest()
{
	expect_that "${got[flood.mbit]} >= 0.95 * ($LINK_MBIT - ${got[voice.mbit]} - ${got[$1.mbit]})"
}

test_thin_committed_flow_under_a_flood()
{
	rig_up ${ROUND_TRIP_MS}ms
	case_thin twolevel
	expect_that "${got[thin.loss]} == 0 && ${got[thin.worst]} <= $(thin_bound) + $FORWARDING_MS"
	expect_flood_gets_the_rest thin
	expect_voice_on_time
}

test_committed_tcp_under_a_flood()
{
	rig_up ${ROUND_TRIP_MS}ms
	for control in cubic bbr; do
		SPAN=1 case_committed_tcp twolevel $control
		expect_that "${got[tcp.connect]} <= $ROUND_TRIP_MS + 3 * $DEADLINE_MS"
		expect_that "${got[tcp.loss]} == 0 && ${got[tcp.goodput]} >= 0.9"
		expect_flood_gets_the_rest tcp
		expect_voice_on_time
	done
}

# htb + fq_codel gives TCP the whole of the rate, less the headers.
test_tcp_gets_its_contract_under_a_flood()
{
	rig_up ${ROUND_TRIP_MS}ms
	for control in cubic bbr; do
		case_contract twolevel $control
		expect_that "${got[tcp.goodput]} >= 0.95 * $CONTRACT_MBIT * 1448 / 1514"
		expect_flood_gets_the_rest tcp
		expect_voice_on_time
	done
}

test_uploads_fill_the_link_within_the_default_deadline()
{
	rig_up ${ROUND_TRIP_MS}ms
	for control in cubic bbr; do
		case_uploads twolevel $control
		expect_that "${got[one.mbit]} + ${got[two.mbit]} >= 0.93 * $LINK_MBIT"
		expect_that "${got[one.rtt]} <= $ROUND_TRIP_MS + 50 && ${got[two.rtt]} <= $ROUND_TRIP_MS + 50"
		expect_voice_on_time
	done
}

test_sparse_flow_fares_as_under_cake()
{
	rig_up ${ROUND_TRIP_MS}ms
	case_uploads cake cubic
	local -A cake=([mean]=${got[sparse.mean]} [worst]=${got[sparse.worst]})

	case_uploads twolevel cubic "child fq_codel"
	expect_that "${got[one.mbit]} + ${got[two.mbit]} >= 0.93 * $LINK_MBIT"
	expect_that "${got[sparse.loss]} == 0 && ${got[sparse.mean]} <= ${cake[mean]} + 2"
	expect_that "${got[sparse.worst]} <= ${cake[worst]} + 2"
	expect_voice_on_time
}

# A packet each second, which may wait for a frame of 189 ms.
expect_no_gap()
{
	expect_that "${got[voice.loss]} == 0 && ${got[voice.gap]} < 1250 && ${got[flood.loss]} > 10"
}

test_ipv6_keeps_its_neighbour_for_ten_minutes_of_flood()
{
	rig_up ${ROUND_TRIP_MS}ms
	case_neighbours twolevel
	expect_no_gap
}

test_lacp_bond_stays_up_under_a_flood()
{
	rig_up ${ROUND_TRIP_MS}ms bond
	case_bond twolevel
	expect_equal "${got[bond.down]}" 0
	expect_no_gap
}

run_tests "$@"
