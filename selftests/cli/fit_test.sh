#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# twolevel fit, on captures that are spelled out here byte for byte.
# shellcheck source=captures.sh
. "$(dirname "$0")/captures.sh"

# expect_mark NAME LINK_TYPE HEX [WORDS...]
expect_mark()
{
	expect_equal "$(pcap "$2" "1.000:99:$3" "2.000:99:$3" |
			twolevel fit --json - "${@:4}" | jq -r '.flows[].name')" "$1"
}

# expect_warning TEXT SECONDS PACKET...: the capture is taken to last so long.
expect_warning()
{
	pcap $ETHERNET "${@:3}" >odd.pcap
	expect_exit 0 "$1" twolevel fit odd.pcap
	expect_between "$(twolevel fit --json odd.pcap 2>/dev/null | jq .seconds)" "$2" "$2"
}

mixed_capture()
{
	pcap $ETHERNET "10.000:200:$VOICE" "10.500:1500:${MACS}0800$IP_AF12" "11.000:200:$VOICE" \
		"11.500:500:${MACS}0800$IP_AF12" "12.000:60:${MACS}08060001"
}

test_counts_and_rates()
{
	mixed_capture >mixed.pcap
	twolevel fit --json mixed.pcap >fit.json 2>said
	expect_equal "$(cat said)" ""
	expect_equal "$(jq -c '[.packets, .bytes, .seconds]' fit.json)" '[5,2460,2]'
	expect_equal "$(jq -c '.flows[] | [.name, .band, .color, .packets, .rate, .mean_size]' \
			fit.json)" '["af12",2,"excess",2,8000,1000]
["ef",0,"committed",2,1600,200]
["arp",0,"committed",1,240,60]'
	expect_equal "$(twolevel fit mixed.pcap --counts | awk '/^(ef|total)/ { $1 = $1; print }')" \
		     "ef 0 committed 2 400
total 5 2460 in 2.00 s"
}

test_table_is_read_back()
{
	mixed_capture | twolevel fit - >table.csv
	twolevel analyze --json table.csv rate 1mbit >out.json
	expect_equal "$(jq -c '[.flows[].name]' out.json)" '["af12","ef","arp"]'
	expect_between "$(jq '.flows[0].throughput' out.json)" 7600 8400
}

test_link_types()
{
	expect_mark ef $RAW $IP_EF
	expect_mark af41 $RAW $IP6_AF41
	expect_mark ef $LOOPBACK "02000000 $IP_EF"
	expect_mark ef $COOKED "0004 0001 0006 0200000000010000 0800 $IP_EF"
	expect_mark ef $COOKED "0004 0001 0006 0200000000018100 8100 0005 0800 $IP_EF"
	expect_mark af41 $COOKED2 "86dd 0000 00000002 0001 04 06 0200000000010000 $IP6_AF41"
}

test_encapsulations()
{
	local pppoe="8864 1100 0001 0050"

	expect_mark ef $ETHERNET "$MACS 88a8 0001 8100 0002 $pppoe 0021 $IP_EF"
	expect_mark af41 $ETHERNET "$MACS $pppoe 0057 $IP6_AF41"
	expect_mark control $ETHERNET "$MACS $pppoe c021 0900"
	expect_mark pcp5de $ETHERNET "$MACS 8100 b001 0800 $IP_PLAIN" classify pcp
	expect_mark ef $ETHERNET "$VOICE" classify pcp
	expect_mark mpls6 $ETHERNET "$MACS 8847 00012dff $IP_PLAIN" classify mpls
}

test_frames_that_are_cut_short()
{
	expect_mark other $ETHERNET 0200
	expect_mark other $ETHERNET "$MACS 0800"
	expect_mark other $ETHERNET "$MACS 8100 00"
}

test_words_move_a_mark()
{
	expect_equal "$(mixed_capture | twolevel fit --json - bands 6 map ef:5:violate |
			jq -c '.flows[1] | [.dscp, .band, .color]')" '[46,5,"violate"]'
	mixed_capture >mixed.pcap
	expect_exit 2 nonsense twolevel fit mixed.pcap nonsense
	expect_exit 0 "holds no packet's mark" twolevel fit mixed.pcap classify mark
}

test_cut_off_file()
{
	mixed_capture | head -c -3 >cut.pcap
	expect_exit 0 "cut off after packet 4" twolevel fit cut.pcap
	expect_equal "$(twolevel fit --json - <cut.pcap 2>/dev/null | jq .packets)" 4
}

test_odd_time()
{
	local v=99:$VOICE

	expect_warning backwards 2 "5.000:$v" "6.000:$v" "5.990:$v" "7.000:$v"
	expect_warning "put in order" 3 "5.000:$v" "7.000:$v" "5.500:$v" "7.100:$v" "8.000:$v"
	# A clock that is set back, by much and by little; and ahead.
	expect_warning backwards 2 "5000.000:$v" "5001.000:$v" "7.000:$v" "8.000:$v"
	expect_warning "left out" 2 "20.000:$v" "20.500:$v" "21.000:$v" "7.000:$v" "7.500:$v" "8.000:$v"
	expect_warning "left out" 2 "1.000:$v" "2.000:$v" "1700000000.000:$v" "1700000001.000:$v"
	expect_warning backwards 3 "1.000:$v" "2.000:$v" "4.000:$v" "3.000:$v"
	# One wrong stamp.
	expect_warning "left out" 2 "10.000:$v" "11.000:$v" "1.000:$v" "12.000:$v"
	expect_warning "left out" 2 "10.000:$v" "11.000:$v" "50.000:$v" "12.000:$v"
	expect_warning "silence is counted" 101 "1.000:$v" "2.000:$v" "102.000:$v"
}

# bursts_of PACKETS: so many, 1 ms apart, in each of 20 seconds.
bursts_of()
{
	local packets

	mapfile -t packets < <(awk -v n="$1" -v frame="$VOICE" 'BEGIN {
		for (i = 0; i < 20 * n; i++) printf "%d.%03d:200:%s\n", i / n, i % n, frame }')
	pcap $ETHERNET "${packets[@]}"
}

# At a load of 0.5 a packet takes about 12 ms, so of 40 in 39 ms, 4 leave and 16 wait.
test_spells_and_their_check()
{
	local half='.flows[0].check.losses[] | select(.load == 0.5 and .limit == 16)' row

	bursts_of 40 >bursts.pcap
	twolevel fit --plot fit.svg bursts.pcap >table.csv 2>said
	expect_equal "$(head -n 1 table.csv)" name,dscp,rate,size,burst,max_loss,max_wait,spells
	expect_equal "$(wc -l <table.csv)" 2
	expect_said "ef: spells"
	read -ra row < <(grep "load 0.5" said)
	expect_equal "${row[3]}" 50.0%
	expect_between "$(fitted "$half | .replay" bursts.pcap)" 0.5 0.5
	grep -q "replay, load 0.5" fit.svg
	grep -q "model, load 0.5" fit.svg
	expect_between "$(twolevel simulate --json --packets 2e5 table.csv rate 134454bit limit 16 |
			  jq --argjson said "$(fitted "$half | .model" bursts.pcap)" \
			     '.flows[0].loss / $said')" 0.9 1.1
}

test_bad_input()
{
	echo name,rate >table.csv
	: >empty
	pcap $USB "1.000:99:00" >usb.pcap
	pcap $ETHERNET >none.pcap
	pcap $ETHERNET "1.000:99:$VOICE" >one.pcap
	pcap $ETHERNET "1.000:99:$VOICE" "2.000:4000000000:$VOICE" >huge.pcap
	{ mixed_capture; echo 0000000d 00000000 7fffffff 7fffffff 00 | bytes; } >damaged.pcap

	expect_exit 2 "No such file" twolevel fit missing.pcap
	expect_exit 2 "not a pcap" twolevel fit table.csv
	expect_exit 2 "not a pcap" twolevel fit empty
	expect_exit 2 "link type is USB" twolevel fit usb.pcap
	expect_exit 2 "no packets" twolevel fit none.pcap
	expect_exit 2 "spans no time" twolevel fit one.pcap
	expect_exit 2 "packet 2 claims" twolevel fit huge.pcap
	expect_exit 2 "cannot read packet 6" twolevel fit damaged.pcap
	expect_exit 2 "give a capture" twolevel fit
	expect_exit 2 "needs --dev" twolevel fit --duration 1s one.pcap
	expect_exit 2 "in, out or both" twolevel fit --direction up one.pcap
	expect_exit 2 "does not say in which direction" twolevel fit --direction in one.pcap
	expect_exit 2 "--mtu must be" twolevel fit --mtu 50 one.pcap
	expect_exit 2 "for a capture" twolevel analyze --mtu 1500 table.csv rate 1mbit
	expect_exit 2 "no device" twolevel fit --dev no-such-device
}

run_tests "$@"
