#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# program.sh PACKAGE NAME: print the path of a program. Unless it is installed,
# it comes from a Debian package that had better not be: prometheus would start
# a server.
set -euo pipefail

# shellcheck source=cache.sh
. "$(dirname "$0")/cache.sh"

command -v "$2" && exit
# Newer releases give it a package of its own.
package=$(apt-cache search -n "^$2\$" 2>/dev/null | cut -d' ' -f1) || :
once "package-${package:-$1}" unpack "${package:-$1}"
echo "$dir/usr/bin/$2"
