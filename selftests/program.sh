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
once "package-$1" unpack "$1"
echo "$dir/usr/bin/$2"
