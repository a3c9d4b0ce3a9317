# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# For the scripts that keep Debian's packages in the cache. These are unpacked,
# never installed, so the host's /boot and services are left alone.

cache=${TWOLEVEL_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/twolevel}
apt_options=(-qq -o APT::Sandbox::User=root)

# once NAME COMMAND...: set $dir to that directory of the cache, and have the
# command fill it, unless it has before.
once()
{
	dir=$cache/$1
	[ ! -e "$dir/ready" ] || return 0
	if ! command -v apt-get >/dev/null; then
		echo "$1 comes from Debian's packages, and this system has no apt" >&2
		return 1
	fi
	mkdir -p "$cache"
	{
		flock 9
		[ ! -e "$dir/ready" ] || return 0
		echo "Preparing $dir, once"
		rm -rf "$dir"
		mkdir "$dir"
		"${@:2}"
		touch "$dir/ready"
	} >&2 9>"$dir.lock"
}

# Read another architecture's package lists, without telling the host's dpkg.
use_architecture()
{
	mkdir -p "$dir/lists/partial"
	apt_options+=(-o "APT::Architecture=$1" -o "APT::Architectures=$1" -o Debug::NoLocking=1
		      -o "Dir::State::Lists=$dir/lists" -o "Dir::Cache=$dir/lists"
		      -o Dir::State::status=/dev/null)
	apt-get "${apt_options[@]}" update
}

# The packages, and all that they depend on.
with_dependencies()
{
	apt-get "${apt_options[@]}" -o Dir::State::status=/dev/null --simulate \
		--no-install-recommends install "$@" | awk '$1 == "Inst" { print $2 }'
}

# Into $dir, whose /bin, /lib and /sbin are those of its /usr.
unpack()
{
	local deb

	mkdir -p "$dir"/usr/{bin,lib,sbin}
	ln -sf usr/{bin,lib,sbin} -t "$dir"
	(cd "$dir" && apt-get "${apt_options[@]}" download "$@")
	for deb in "$dir"/*.deb; do
		dpkg-deb --fsys-tarfile "$deb" | tar -C "$dir" -x --keep-directory-symlink
		rm "$deb"
	done
}
