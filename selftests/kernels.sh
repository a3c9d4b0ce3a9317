#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernels.sh [KERNEL...]: run the kselftests, or those in $TESTS, on these kernels
# at the same time, or on each that this release of Debian has.
# The first one's output comes as it runs, and the others' after it.
set -u

here=$(dirname "$(realpath "$0")")
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

run_on()
{
	# shellcheck disable=SC2086
	"$here/vm/run.sh" --kernel "$1" --timeout 5400 "$here/qdisc/all.sh" ${TESTS:-} 2>&1 ||
		echo "not ok the kselftests on kernel $1"
}

# The guests take tdc from the source.
if ! "$here/vm/kernel.sh" source >/dev/null; then
	echo "not ok there is no kernel to test on; \"make test-host\" needs none"
	exit 1
fi
# shellcheck disable=SC2046
[ $# != 0 ] || set -- $("$here/vm/kernel.sh" --list)
for kernel in "${@:2}"; do
	run_on "$kernel" >"$logs/$kernel" &
done
run_on "$1"
wait
for kernel in "${@:2}"; do
	cat "$logs/$kernel"
done
