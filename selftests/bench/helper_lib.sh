# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# For the helper's benchmarks: they run in an empty directory, and print rows.
set -euo pipefail
shopt -s inherit_errexit

top=$(realpath "$(dirname "$0")/../..")
PATH=$top/build:$top/build/selftests/bench:$PATH
here=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
missed=0

calc()
{
	awk "BEGIN { print ($1) }"
}

# measure RUNS COMMAND...: sets seconds, cpu and mib, and leaves the output in "out".
measure()
{
	local run

	rm -f took
	for ((run = 0; run < $1; run++)); do
		stopwatch took "${@:2}" >out
	done
	read -r seconds cpu mib < <(sort -g took)
}

# row WORK VALUE UNIT [OPERATOR TARGET]: the ratio is below 1 if the target is met.
row()
{
	local ratio

	printf '%-60s %9.4g %-7s' "$1" "$2" "$3"
	if [ $# -gt 3 ]; then
		ratio=$(calc "\"$4\" == \"<\" ? $2 / $5 : $5 / $2")
		printf ' %s %-5.4g %6.2f' "$4" "$5" "$ratio"
		if [ "$(calc "$ratio > 1")" = 1 ]; then
			printf '  MISSED'
			missed=1
		fi
	fi
	echo
}

# growth BEFORE AFTER NEEDED: half as much again as the method needs is let pass as noise.
growth()
{
	row "  growth; the method needs $3" "$(calc "$2 / $1")" times '<' "$(calc "1.5 * $3")"
}

heading()
{
	printf '%-60s %17s %7s %6s\n' "$1" 'measured        ' 'target ' ratio
}

# fit_piped BYTES: through a pipe the writer sets the pace, so it is the CPU time that tells.
fit_piped()
{
	measure 1 twolevel fit --json - < <(write_capture "$1" 80)
	packets=$(jq .packets out)
	row "fit, $packets packets of four marks: CPU time for each" \
		"$(calc "1e6 * $cpu / $packets")" us '<' 1
}

bench_fit()
{
	local packets usual memory

	fit_piped 1e8
	usual=$cpu memory=$mib
	fit_piped 1e9
	growth "$usual" "$cpu" 10
	row "  memory, against that for a tenth of the packets" "$mib" MiB '<' "$(calc "1.1 * $memory")"
	usual=$cpu
	measure 1 read_capture - < <(write_capture 1e9 80)
	row "  over a bare libpcap loop" "$(calc "$usual / $cpu")" times
}
