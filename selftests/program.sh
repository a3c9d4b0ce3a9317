#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# program.sh PACKAGE NAME: print the path of a program. Unless it is installed,
# it comes from a Debian package that had better not be: prometheus would start
# a server.
set -euo pipefail

# shellcheck source=cache.sh
. "$(dirname "$0")/cache.sh"

# Newer releases give it a package of its own.
unpack_program()
{
	local package

	package=$(apt-cache search -n "^$2\$" | cut -d' ' -f1)
	unpack "${package:-$1}"
}

command -v "$2" && exit
once "program-$2" unpack_program "$@"
echo "$dir/usr/bin/$2"
