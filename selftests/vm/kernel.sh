#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kernel.sh NAME: put a kernel in the cache, unless it is there, and print its directory:
#
#   vmlinuz       the image
#   build/        the tree that modules are built against
#   lib/modules/  its own modules
#
# kernel.sh --list: print the versions that this release of Debian has, oldest first.
# NAME is one of these, or: oldest, newest, arm64, armhf, debug, uml, source.
set -euo pipefail
shopt -s inherit_errexit

here=$(dirname "$(realpath "$0")")
# shellcheck source=../cache.sh
. "$here/../cache.sh"
# shellcheck source=machine.sh
. "$here/machine.sh"

# series FLAVOUR: the first two numbers of the kernel that its own package stands for.
series()
{
	apt-cache "${apt_options[@]}" show --no-all-versions "linux-image-$1" |
		sed -En 's/^Version: ([0-9]+\.[0-9]+).*/\1/p'
}

# A line for each kernel: its version, and the flavour that names its packages.
find_kernels()
{
	local package

	for package in $(apt-cache search -n '^linux-image-([0-9.]+-)?amd64$' | cut -d' ' -f1); do
		echo "$(series "${package#linux-image-}") ${package#linux-image-}"
	done | sort -V -u -k1,1 | grep . >"$dir/list" ||
		{ echo "apt knows no kernel for amd64: run make deps" >&2; return 1; }
}

# The packages of a flavour's latest kernel that has both headers and an image. The
# flavour's own packages will not do: until an update is signed, their headers are gone.
kernel_packages()
{
	local pattern headers image

	pattern="^linux-headers-$(series "$1")([.+][^-]*)?(-[0-9]+)?-${1##*-}\$"
	for headers in $(apt-cache "${apt_options[@]}" search -n "$pattern" | cut -d' ' -f1 | sort -rV); do
		for image in "${headers/headers/image}"{,-unsigned}; do
			with_dependencies "$headers" "$image" 2>/dev/null && return
		done
	done
	echo "apt has no kernel of the flavour $1 with its headers: run make deps" >&2
	return 1
}

# Releases split a kernel into packages in different ways, but its number is in the
# name of each. This prints that of the build's tools, which must be the host's.
unpack_kernel()
{
	local packages

	[ -z "$architecture" ] || use_architecture "$architecture" >&2
	packages=$(kernel_packages "$1" | grep '^linux-.*[0-9]\.[0-9]')
	# shellcheck disable=SC2046
	unpack $(grep -v kbuild <<<"$packages") >&2
	grep kbuild <<<"$packages"
}

debian_kernel()
{
	local tools release image

	tools=$(unpack_kernel "$1")
	unpack "$tools"
	release=$(basename "$dir"/lib/modules/*)
	ln -s "usr/src/linux-headers-$release" "$dir/build"
	sed -Ei "s|([ =])/usr/src/|\1$dir/usr/src/|" "$dir/build/Makefile"
	image=boot/vmlinuz-$release
	[ -f "$dir/$image" ] || image=lib/modules/$release/vmlinuz
	ln -s "$image" "$dir/vmlinuz"
	PATH=$PATH:/sbin depmod -b "$dir" "$release"
}

kernel_source()
{
	unpack "linux-source-$newest"
	mkdir "$dir/linux"
	tar -C "$dir/linux" --strip-components=1 -xf "$dir/usr/src/linux-source-$newest.tar.xz"
	rm -r "${dir:?}"/{usr,bin,lib,sbin}
}

# Build the image $1, from tinyconfig and the fragments.
build_kernel()
{
	local source make lost

	source=$("$here/kernel.sh" source)/linux
	make=(env -u MAKEFLAGS make -s -C "$source" "O=$dir/build" "${kbuild[@]}" "-j$(nproc)")
	"${make[@]}" tinyconfig >/dev/null
	cat "${fragments[@]}" >>"$dir/build/.config"
	"${make[@]}" olddefconfig 2>/dev/null
	if lost=$(grep -h ^CONFIG "${fragments[@]}" | grep -vxFf "$dir/build/.config"); then
		echo "the kernel's configuration refused: $lost"
		return 1
	fi
	"${make[@]}" all
	"${make[@]}" modules_install "INSTALL_MOD_PATH=$dir"
	ln -s "build/$1" "$dir/vmlinuz"
}

# A change of configuration makes it another kernel.
own_kernel()
{
	fragments=("$here/base.config" "$here/../config" "$here/$name.config")
	once "$name-$(cat "${fragments[@]}" | cksum | cut -d' ' -f1)" build_kernel "$1"
}

once kernels find_kernels
mapfile -t versions < <(cut -d' ' -f1 "$dir/list")
newest=${versions[-1]} name=${1:-}
name=${name/#oldest/${versions[0]}}
name=${name/#newest/$newest}
describe_machine "$name"
flavour=${flavour:-$(awk -v name="$name" '$1 "" == name { print $2 }' "$dir/list")}

case $name in
--list)	echo "${versions[@]}"; exit ;;
source)	once source kernel_source ;;
debug)	own_kernel arch/x86/boot/bzImage ;;
uml)	own_kernel linux ;;
*)	if [ -z "$flavour" ]; then
		echo "no kernel \"$name\" here, only: ${versions[*]} oldest newest" \
		     "arm64 armhf debug uml source" >&2
		exit 2
	fi
	once "$name" debian_kernel "$flavour" ;;
esac
echo "$dir"
