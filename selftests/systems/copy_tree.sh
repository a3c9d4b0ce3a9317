#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# copy_tree.sh DIRECTORY: make it a copy of the sources as they stand, with a build/ of
# its own. git writes only what has changed since the last copy, which is what make needs.
set -euo pipefail

top=$(realpath "$(dirname "$0")/../..")
git init -q "$1"
cd "$1"
GIT_INDEX_FILE=$PWD/.git/original git "--work-tree=$top" add --all
git read-tree --reset -u "$(GIT_INDEX_FILE=$PWD/.git/original git write-tree)"
