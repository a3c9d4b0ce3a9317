#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# sweep, slotted and sram as commands: ranges, the three formats, and refusals.

# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

table=$top/Documentation/figures/priority.csv
sweep=(twolevel sweep "$table" bands 2 rate 100mbit)
slotted=(twolevel slotted --buffer 15)
sram=(twolevel sram --queues 1024 --block 4)

# values ARGUMENTS...: the heading and the values of sweep's first column.
values()
{
	"${sweep[@]}" --csv --method closed-form "$@" 2>/dev/null | cut -d, -f1 | paste -sd' '
}

test_ranges()
{
	expect_equal "$(values deadline 5..15ms:5)" "deadline (s) 0.005 0.01 0.015"
	expect_equal "$(values excess 10..30:10)" "excess (packets) 10 20 30"
	expect_equal "$(values excess 10..35:10)" "excess (packets) 10 20 30"
	expect_equal "$(values excess 30..10:10)" "excess (packets) 30 20 10"
	expect_equal "$(values excess 7..9)" "excess (packets) 7 8 9"
	expect_equal "$(values excess 7..7)" "excess (packets) 7"
	expect_equal "$(values excess 1..100 | cut -d' ' -f3,4,22-)" "1 6 96 100"
	expect_equal "$(values limit 10..1000:x10)" "limit (packets) 10 100 1000"
	expect_equal "$(values limit 10..13:x1.05)" "limit (packets) 10 11 12 13"
	expect_equal "$(values excess 10..10.3%:0.1)" "excess (%) 10 10.1 10.2 10.3"
	expect_equal "$(values band 0 excess 5,3)" "band 0 excess (packets) 5 3"
	expect_equal "$(values band 0 excess 5 limit 8,9)" "limit (packets) 8 9"
	expect_equal "$(values rate 500mbit..1gbit:250mbit)" \
		"rate (bit/s) 500000000 750000000 1000000000"
	expect_equal "$(values --flow 'high excess' --rate 10..20mbit:10)" \
		"flow rate (bit/s) 10000000 20000000"
	expect_equal "$(values classify dscp,pcp)" "classify dscp pcp"
	expect_equal "$(values monitor,nomonitor)" "monitor monitor nomonitor"
}

test_ranges_in_bytes()
{
	printf 'band,rate,size\n0,9mbit,512\n' >t.csv
	expect_equal "$(twolevel sweep --csv t.csv rate 10mbit limit 1..2kb:512b | cut -d, -f1 |
			paste -sd' ')" "limit (bytes) 1024 1536 2048"
	expect_exit 0 "committed (bytes)" \
		twolevel sweep --csv t.csv rate 10mbit limit 2kb committed 1024,2048
}

test_bad_ranges()
{
	for range in 1.. ..9 1...9 1..2..3 1.5..9 1kb..50% 1..nan; do
		expect_exit 2 "FROM and TO must be" "${sweep[@]}" excess "$range"
	done
	for range in 1..9:0 1..9:-1 1..9:0.5 1..9:; do
		expect_exit 2 "STEP must be" "${sweep[@]}" excess "$range"
	done
	expect_exit 2 "factor above 1" "${sweep[@]}" excess 1..9:x1
	expect_exit 2 "ends above 0" "${sweep[@]}" excess 0..9:x2
	expect_exit 2 "single values" "${sweep[@]}" excess 1,,2
	expect_exit 2 "single values" "${sweep[@]}" excess 1..3,5
	expect_exit 2 "at most 1000 values" "${sweep[@]}" limit 1..1001:1
	expect_exit 2 "at most 1000 values" "${sweep[@]}" limit "$(seq -s, 1001)"
	expect_exit 2 "10000 combinations" "${sweep[@]}" limit 1..1000:1 excess 1..11%:1
	expect_exit 2 "at most 4" "${sweep[@]}" limit 8,9 excess 1,2 violate 0,1 ecn 1,2 mpu 1,2
	expect_exit 2 "same number of values" "${sweep[@]}" --together limit 8,9 excess 1..3
	expect_exit 2 "needs a range" "${sweep[@]}" limit 9
	expect_exit 2 "not both" "${sweep[@]}" limit 8,9 --csv --json
	expect_exit 2 'not "jitter"' "${sweep[@]}" limit 8,9 --show loss,jitter
}

test_bad_flows()
{
	expect_exit 2 'no flow "x"' "${sweep[@]}" --flow x --burst 1,2
	expect_exit 2 "--flow goes with" "${sweep[@]}" --burst 1,2
	expect_exit 2 "--burst must be" "${sweep[@]}" --flow 'high excess' --burst 0..2
	expect_exit 2 "--rate must be" "${sweep[@]}" --flow 'high excess' --rate 1mbit,fast
}

test_a_bad_point_stops_all_before_any_work()
{
	expect_exit 2 "that was at excess 100" \
		timeout 20 "${sweep[@]}" limit 99 excess 10,100 --method simulate --packets 1e12
	expect_equal "$("${sweep[@]}" limit 99 excess 10,100 2>/dev/null || :)" ""
}

# same_as_analyze POINT TABLE WORDS...
same_as_analyze()
{
	# Unless it is asked to show them, sweep runs no simulation for the flows' own waits.
	local but='.flows[] |= with_entries(select(.key | startswith("wait") | not))'

	expect_equal "$(jq -c ".points[$1] | del(.at) | $but" out.json)" \
		"$(twolevel analyze --json --packets 1e4 "${@:2}" | jq -c "del(.occupancy) | $but")"
}

test_a_point_is_what_analyze_gives()
{
	twolevel sweep --json - bands 2 rate 100mbit limit 99 excess 70,80 <"$table" >out.json
	expect_between "$(jq '.points[1].flows[1].loss' out.json)" 0.49710108 0.49710109
	expect_equal "$(jq -c '[.varied, .points[1].at]' out.json)" \
		'[[{"name":"excess","unit":"packets"}],{"excess":80}]'
	same_as_analyze 0 "$table" bands 2 rate 100mbit limit 99 excess 70

	printf 'name,dscp,rate,burst\na,ef,6mbit,1\nb,af12,%s,%s\n' 5mbit 1 >before.csv
	printf 'name,dscp,rate,burst\na,ef,6mbit,1\nb,af12,%s,%s\n' 7mbit 2.5 >after.csv
	twolevel sweep --json --method exact before.csv rate 10mbit limit 20 bands 1 --flow b \
		--rate 5mbit,7mbit --burst 1,2.5 >out.json
	same_as_analyze 3 after.csv rate 10mbit limit 20 bands 1
}

# Alone, a flow at half the link's rate finds one place full 1/7 of the time.
test_a_rate_of_zero()
{
	printf 'name,band,rate,size\na,0,5mbit,exp:500\nb,0,1mbit,exp:500\n' >t.csv
	twolevel sweep --json t.csv rate 10mbit limit 1 --flow b --rate 0..1mbit:1 >out.json
	expect_between "$(jq '.points[0].flows[1].loss' out.json)" 0.142857 0.142858
	expect_between "$(jq '.points[0].flows[1].throughput' out.json)" 0 0.001
}

test_flows_follow_the_map()
{
	printf 'dscp,rate,size\nef,6mbit,exp:500\naf12,5mbit,exp:500\n' >t.csv
	twolevel sweep --json t.csv rate 10mbit limit 20 bands 1..4 >out.json
	expect_equal "$(jq -c '[.points[].flows[1].band]' out.json)" "[0,1,2,2]"
	same_as_analyze 1 t.csv rate 10mbit limit 20 bands 2
	expect_exit 2 "must be a file" twolevel sweep - rate 10mbit bands 1..4 <t.csv
}

test_table_and_csv()
{
	expect_equal "$("${sweep[@]}" limit 99 excess 80 band 1 cross 40,off --show wait)" \
"At band 1 cross 40:
Link: 100 Mbit/s. Load: 120 Mbit/s, or 120% (committed 80%).

              wait    wait
band 1 cross  band 0  band 1
40            222 us  7.87 ms
off           190 us  15.5 ms

Method: exact."
	expect_equal "$("${slotted[@]}" --threshold 11 --share 0.25 --load 0.5,0.8 --csv)" \
"load (packets a slot),loss class 1 (fraction),loss class 2 (fraction),methods
0.5,1.061212038e-12,3.854898352e-08,exact
0.8,1.119743201e-07,0.0007241721626,exact"
}

test_wide_tables_are_split()
{
	{ echo name,band,rate,size; seq -f 'flow %g,0,1mbit,exp:500' 30; } >t.csv
	twolevel sweep t.csv rate 30mbit limit 10,20 >out
	expect_between "$(wc -L <out)" 60 100
	expect_equal "$(grep -o 'flow [0-9]*' out | wc -l)" 60
}

test_a_bound_is_no_value()
{
	"${slotted[@]}" --threshold 11 --load 0.3,1 --method simulate --slots 1e5 --csv >out.csv
	expect_equal "$(sed -n 2p out.csv | cut -d, -f2,3,8)" ",0,simulated"
	expect_between "$(sed -n 2p out.csv | cut -d, -f4)" 2e-4 2e-3
	expect_between "$(sed -n 3p out.csv | cut -d, -f5)" 0.04 0.08
}

test_names_stay_text()
{
	printf 'name,band,rate\n=1+1,0,1mbit\n"a,""b""\033[2J",0,1mbit\n' >t.csv
	twolevel sweep t.csv rate 3mbit limit 5,6 --csv --show loss >out.csv
	expect_equal "$(head -1 out.csv | cut -c1-52)" \
		'limit (packets),loss =1+1 (fraction),"loss a,""b""'$'\033['
	expect_equal "$(twolevel sweep t.csv rate 3mbit limit 5,6 | tr -cd "\033")" ""
}

test_slotted_json()
{
	twolevel slotted --json --ports 16 --buffer 15 --threshold 12 --load 0.8 --share 0.25 \
		--scheme pbs >out.json
	expect_equal "$(jq -c '[.method, (.loss | length), (.occupancy | add * 1e9 | round)]' out.json)" \
		'["exact",2,1000000000]'
	expect_between "$(jq '.loss[0]' out.json)" 2.67294651e-07 2.67294653e-07
	expect_between "$(jq '.loss[1]' out.json)" 0.001132312005 0.001132312007
	expect_equal "$("${slotted[@]}" --json --scheme none --load 0.5 --share 1 | jq '.loss[1]')" null
	expect_equal "$("${slotted[@]}" --json --scheme pushout --load 1 --share3 0.2 --slots 1e4 |
			jq -c '[.method, (.loss | length)]')" '["simulated",3]'
}

test_slotted_targets()
{
	expect_equal "$("${slotted[@]}" --json --scheme pbs --load 0.8 --share 0.25 --max-loss1 3e-7 |
			jq -c '[.threshold, .met]')" "[12,true]"
	expect_exit 1 "cannot be met" "${slotted[@]}" --load 1 --max-loss1 1e-9 --max-loss2 1e-9
	expect_exit 1 "cannot be met" "${slotted[@]}" --load 1 --threshold 14 --max-loss1 1e-9
}

test_slotted_refusals()
{
	local fine=("${slotted[@]}" --threshold 11 --load 0.8)

	expect_exit 2 "--threshold 16 is above --buffer 15" "${fine[@]}" --threshold 16
	expect_exit 2 "--threshold must be a whole number from 1" "${fine[@]}" --threshold 0
	for load in 0 1.01 -1 nan x ''; do
		expect_exit 2 "--load must be" "${fine[@]}" --load "$load"
	done
	expect_exit 2 "--share must be" "${fine[@]}" --share 2
	expect_exit 2 "--max-loss1 must be" "${fine[@]}" --max-loss1 0
	expect_exit 2 "from 1 to 1000," "${fine[@]}" --buffer 1e9
	expect_exit 2 "from 1 to 4096," "${fine[@]}" --ports 1e6
	expect_exit 2 "at most 60 places" "${fine[@]}" --buffer 72
	expect_exit 2 "give --threshold" twolevel slotted --buffer 62 --load 1 --max-loss1 1e-6
	expect_exit 2 'not "red"' "${fine[@]}" --scheme red
	expect_exit 2 "only be simulated" "${fine[@]}" --scheme pushout --method exact
	expect_exit 2 "need the exact" "${fine[@]}" --scheme pushout --max-loss1 1e-6
	expect_exit 2 "only two classes" "${fine[@]}" --scheme pbso-sorted --share3 0.1
	expect_exit 2 "more than 1" "${fine[@]}" --share 0.6 --share3 0.6
	expect_exit 2 "above class 2's" "${fine[@]}" --share3 0.1 --threshold3 12
	expect_exit 2 "not both" "${fine[@]}" --share 0.6 --load2 0.1
	expect_exit 2 "leaves nothing" "${fine[@]}" --load2 0.9
	expect_exit 2 "a target, but no load" "${fine[@]}" --share 0 --max-loss1 1e-6
	expect_exit 2 "takes only flags" "${fine[@]}" 15
	expect_exit 2 "needs --buffer" twolevel slotted
	expect_exit 2 "give --threshold, or a target" "${slotted[@]}" --load 0.5
	expect_exit 2 "a target for each class" "${slotted[@]}" --max-loss1 1e-6
}

test_sram()
{
	"${sram[@]}" --json --load 0.5 --overflow 1e-6 --underflow 1e-9..1e-3:x1000 >out.json
	expect_equal "$(jq -c '[.points[].tail_cells]' out.json)" "[1710,1710,1710]"
	jq -e '[.points[] | [.head_cells, .lookahead]] | . == (unique | reverse)' out.json >/dev/null
	"${sram[@]}" --json --load 0.1 --overflow 0.1 --simulate --slots 5e6 >out.json
	expect_between "$(jq .simulation.tail_overflow out.json)" 0.06 0.14
	expect_exit 0 "worst case is the smaller" twolevel sram --queues 4 --block 4 --load 0.9 \
		--overflow 1e-6
}

test_sram_refusals()
{
	local fine=("${sram[@]}" --load 0.5 --overflow 1e-6)

	expect_exit 2 'to 0.9999, not "1"' "${fine[@]}" --load 1
	expect_exit 2 "--overflow must be a number from 1e-30" "${fine[@]}" --overflow 0
	expect_exit 2 "from 1 to 2000000," "${fine[@]}" --queues 1e12
	expect_exit 2 "--block must be a whole" "${fine[@]}" --block 2.5
	expect_exit 2 "for --simulate" "${fine[@]}" --burst 12
	expect_exit 2 "too few to simulate" "${fine[@]}" --load 0.9999 --simulate --slots 1e5
	expect_exit 2 "needs --overflow" "${sram[@]}" --load 0.5
}

run_tests "$@"
