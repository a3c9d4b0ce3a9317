#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernels.sh KERNEL...: run the kselftests on these kernels at the same time.
# The first one's output comes as it runs, and the others' after it.
set -u

here=$(dirname "$(realpath "$0")")
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT

run_on()
{
	"$here/vm/run.sh" --kernel "$1" --timeout 3600 "$here/qdisc/all.sh" 2>&1 ||
		echo "not ok the kselftests on kernel $1"
}

# The guests take tdc from it.
"$here/vm/kernel.sh" source >/dev/null
for kernel in "${@:2}"; do
	run_on "$kernel" >"$logs/$kernel" &
done
run_on "$1"
wait
for kernel in "${@:2}"; do
	cat "$logs/$kernel"
done
