# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the benchmarks of the data path. Such a script runs twice: on the host,
# where it prints tables, and with "--guest" in a kernel, where it measures.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
parameters=/sys/module/qdisc_bench/parameters

# build_bench KERNEL: prints the path of the benchmark's module.
build_bench()
{
	local dir=$top/build/module/bench-$1 arch=x86 kernel

	kernel=$("$top/selftests/vm/kernel.sh" "$1")
	[ "$1" != uml ] || arch=um
	mkdir -p "$dir"
	ln -sf "$top"/selftests/bench/module/* "$dir"
	env -u MAKEFLAGS -u CFLAGS -u LDFLAGS make -s "M=$dir" "ARCH=$arch" -C "$kernel/build" \
		CONFIG_DEBUG_INFO_BTF_MODULES= modules >&2 &&
		echo "$dir/qdisc_bench.ko"
}

# in_qemu ARGUMENTS...: run this script on the newest kernel, where a nanosecond is an instruction.
in_qemu()
{
	local bench

	bench=$(build_bench newest)
	"$top/selftests/vm/run.sh" --kernel newest "$(realpath "$0")" --guest "$bench" "$@"
}

# in_uml ARGUMENTS...: run this script in User-Mode Linux, whose kernel runs at native speed.
in_uml()
{
	local kernel module bench work status=0

	kernel=$("$top/selftests/vm/kernel.sh" uml)
	module=$("$top/selftests/vm/module.sh" uml)
	bench=$(build_bench uml)
	work=$(mktemp -d)
	cat >"$work/init" <<-END
		#!/bin/bash
		export PATH=/usr/sbin:/usr/bin:/sbin:/bin TC_LIB_DIR=${top@Q}/build
		mount -n -t proc proc /proc
		mount -n -t sysfs sys /sys
		mount -n -t hostfs -o ${work@Q} work ${work@Q}
		modprobe -d ${kernel@Q} -a dummy cls_u32 sch_{cake,ets,fq_codel,gred,htb,prio,skbprio,tbf}
		insmod ${module@Q} && $(printf '%q ' "$(realpath "$0")" --guest "$bench" "$@") \\
			>${work@Q}/output && : >${work@Q}/done
		exec busybox poweroff -f
	END
	chmod +x "$work/init"
	timeout 900 setsid -w "$kernel/vmlinuz" mem=512M rootfstype=hostfs ro "init=$work/init" \
		"uml_dir=$work" con=null con0=null,fd:1 </dev/null >"$work/console" 2>&1 || true
	if [ -e "$work/done" ]; then
		cat "$work/output"
	else
		tail -n 40 "$work/console" >&2
		status=1
	fi
	rm -rf "$work"
	return $status
}

# start_guest MODULE
start_guest()
{
	insmod "$1"
	ip link add bench type dummy
}

# set_parameters NAME=VALUE...
set_parameters()
{
	local setting

	for setting; do
		echo "${setting#*=}" >"$parameters/${setting%%=*}"
	done
}

# root KIND WORDS...: a new root qdisc, with handle 1:.
root()
{
	[ -z "${has_root:-}" ] || tc qdisc del dev bench root
	tc qdisc add dev bench root handle 1: "$@"
	has_root=true
}

# child PARENT KIND WORDS...
child()
{
	tc qdisc add dev bench parent "$@"
}

# gred_limits PLACE BYTES...: gred as a threshold for each tc_index, on its whole
# queue. RED's own thresholds are out of reach, so it never drops early.
gred_limits()
{
	local place vq=0 limit

	read -ra place <<<"$1"
	for limit in "${@:2}"; do
		tc qdisc change dev bench "${place[@]}" gred vq $((vq++)) prio 1 limit "$limit" \
			min 200000 max 300000 avpkt 1000 burst 201 bandwidth 100mbit
	done
}
