# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
#
# describe_machine NAME: what sets apart the kernel or architecture of that name.
describe_machine()
{
	architecture='' flavour='' triplet='' kbuild=() serial=pci-serial
	case $1 in
	arm64)	architecture=$1 flavour=arm64 triplet=aarch64-linux-gnu kbuild=(ARCH=arm64)
		qemu=(qemu-system-aarch64 -machine virt -cpu cortex-a53) ;;
	armhf)	architecture=$1 flavour=armmp triplet=arm-linux-gnueabihf kbuild=(ARCH=arm)
		qemu=(qemu-system-arm -machine 'virt,highmem=off' -cpu cortex-a15) ;;
	s390x)	architecture=$1 triplet=s390x-linux-gnu ;;
	uml)	kbuild=(ARCH=um) ;;
	*)	qemu=(qemu-system-x86_64 -machine q35 -cpu 'qemu64,+rdrand') serial=isa-serial ;;
	esac
	[ -z "$triplet" ] || kbuild+=("CROSS_COMPILE=$triplet-")
}
