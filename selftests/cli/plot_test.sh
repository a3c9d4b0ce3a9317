#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# --plot, with the real gnuplot.

# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

link=("$top/Documentation/figures/priority.csv" bands 2 rate 100mbit limit 99)

# draw ARGUMENTS...: into out.svg, with not a word from gnuplot.
draw()
{
	LC_ALL=C twolevel "$@" --plot out.svg >/dev/null 2>errors
	expect_equal "$(sed '/admits no full-sized packet/d' errors)" ""
}

shows()
{
	for text; do
		grep -qF -- ">$text<" out.svg || die "the plot lacks \"$text\""
	done
}

test_prediction()
{
	draw analyze "${link[@]}" excess 80 band 1 committed 90
	shows "high excess" "loss (fraction)" 1e-06 "mean wait (ms)" "occupancy (packets)" \
		"excess 80" "committed 99, band 0" "committed 90, band 1"
}

test_recommend()
{
	draw recommend "$top/Documentation/examples/two-levels.csv" rate 100mbit
	shows gold target "occupancy (packets)"
}

test_sweep()
{
	draw sweep "${link[@]}" --flow "high excess" --rate 10..90mbit:40
	shows 'offered rate of "high excess" (Mbit/s)' "loss (fraction)" \
		"throughput (Mbit/s)" "mean wait (ms)" \
		"low committed" "band 1" "flow rate 50 Mbit/s" "excess 80"
	draw sweep "${link[@]}" classify dscp,pcp --show queue
	shows pcp "mean queue (packets)"
}

test_slotted_and_sram()
{
	draw slotted --buffer 15 --threshold 11 --load 0.8
	shows 3.99e-06 buffer "occupancy after the arrivals (packets)"
	draw slotted --buffer 15 --threshold 11 --load 0.5..0.9 --scheme pbs,pbso
	shows "class 1, pbs" "class 2, pbso" "load (packets a slot)"
	draw sram --queues 256 --block 4 --load 0.5 --overflow 1e-3 --simulate --slots 1e6
	shows "size (cells)" "tail size" "head, simulated"
	draw sram --queues 128..4096:x2 --block 4 --load 0.5 --overflow 1e-6
	shows "worst case" "lookahead (slots)"
}

# gnuplot numbers what it draws: a line off the chart, a curve for each class, and then any bars.
test_simulated_points_have_bars()
{
	local slotted=(slotted --buffer 4 --threshold 2 --load "0.8,0.9" --slots 1e5)

	draw "${slotted[@]}"
	expect_equal "$(grep -c '<g id="gnuplot_plot_' out.svg)" 3
	draw "${slotted[@]}" --method simulate
	expect_equal "$(grep -c '<g id="gnuplot_plot_' out.svg)" 5
	draw "${slotted[@]}" --method simulate --load 0.001,0.9
	shows "upper bound"
}

test_nothing_to_show()
{
	draw slotted --ports 1 --buffer 1 --scheme none --load 0.5,1
	draw slotted --ports 1 --buffer 1 --scheme none --load 0.5
	draw sweep "${link[@]}" excess 0..0
	draw analyze "${link[@]}" committed 0
	draw analyze "${link[@]}" limit 20000 excess 1
}

test_many_flows()
{
	{ echo name,band,rate,size; seq -f 'flow %g,0,1mbit,exp:500' 30; } >t.csv
	draw analyze t.csv rate 30mbit
	shows "Loss of the 24 flows, of 30, that lose most"
	expect_exit 0 "only the first 14 curves" twolevel sweep t.csv rate 30mbit limit 8,9 --plot a.svg
}

test_names_stay_text()
{
	cat >t.csv <<-'END'
		name,band,rate
		`touch a`,0,1mbit
		""";!touch b;""",0,1mbit
		';!touch c;',0,1mbit
		%s%n @x $y,0,1mbit
		a_b^{c}\,0,1mbit
		<i>&#x;]]>,0,1mbit
		"two
		lines",0,1mbit
		音声,0,1mbit
	END
	for command in "analyze t.csv limit 5" "sweep t.csv limit 5,6"; do
		# shellcheck disable=SC2086
		draw $command rate 9mbit bands 1
		# shellcheck disable=SC2016
		shows '`touch a`' '";!touch b;"' "';!touch c;'" '%s%n @x $y' "a_b^{c}\\" 音声
		expect_equal "$(grep -c -e '<i>' -e '&#x;' -e ']]><' out.svg || :)" 0
	done
	expect_equal "$(echo *)" "errors out.svg t.csv"
	expect_exit 0 "an .svg shows all" twolevel analyze t.csv rate 9mbit bands 1 --plot a.png
}

test_file_names()
{
	twolevel analyze "${link[@]}" --plot "|touch 'a'.PNG" >/dev/null
	expect_equal "$(echo *)" "|touch 'a'.PNG"
	expect_equal "$(head -c 4 ./*.PNG | tail -c 3)" PNG
	mkdir d.svg
	expect_exit 2 "ends in .svg or .png" twolevel analyze "${link[@]}" --plot a.pdf
	expect_exit 2 "cannot write no/a.svg" twolevel analyze "${link[@]}" --plot no/a.svg
	expect_exit 2 "not a plain file" twolevel analyze "${link[@]}" --plot d.svg
}

test_a_failure_leaves_the_file()
{
	echo old >a.svg
	expect_exit 2 "install the package gnuplot-nox" \
		env PATH=/nowhere "$top/build/twolevel" analyze "${link[@]}" --plot a.svg
	expect_exit 2 "above limit" twolevel sweep "${link[@]}" excess 90,100 --plot a.svg
	mkdir bin
	printf '#!/bin/sh\necho half\n! grep -q multiplot\n' >bin/gnuplot
	chmod +x bin/gnuplot
	PATH=$PWD/bin:$PATH expect_exit 2 "gnuplot failed" twolevel analyze "${link[@]}" --plot a.svg
	expect_equal "$(cat a.svg) $(echo *)" "old a.svg bin"
}

run_tests "$@"
