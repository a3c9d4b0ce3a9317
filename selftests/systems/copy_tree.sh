#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# copy_tree.sh DIRECTORY: make it a copy of the sources as they stand, with a build/ of its own.
set -euo pipefail

cd "$(dirname "$0")/../.."
mkdir -p "$1"
find "$1" -mindepth 1 -maxdepth 1 ! -name build -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard |
	tar -c --null --ignore-failed-read -T - | tar -C "$1" -x
