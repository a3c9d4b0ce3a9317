#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# checkpatch.sh FILE...: the kernel's checkpatch, at its strictest.
set -euo pipefail

checkpatch=$("$(dirname "$0")/vm/kernel.sh" source)/linux/scripts/checkpatch.pl

# struct Qdisc has its name; a message is not broken; a stand-in ignores arguments.
nowhere=CAMELCASE,LONG_LINE_STRING,MACRO_ARG_UNUSED,MACRO_ARG_REUSE
# These ask for what only the kernel has, or forbid what only user space needs.
not_in_user_space=PREFER_KERNEL_TYPES,PREFER_DEFINED_ATTRIBUTE_MACRO,VOLATILE,STRCPY
not_in_user_space+=,SSCANF_TO_KSTRTO,NAKED_SSCANF,SPLIT_STRING,CONSIDER_KSTRTO
# Some rows of a table cannot stand in parentheses.
not_in_user_space+=,COMPLEX_MACRO

copies=$(mktemp -d)
trap 'rm -rf "$copies"' EXIT
cp --parents "$@" "$copies"
cd "$copies"
# It knows no floating point, and takes 1e-6 for a subtraction without spaces.
sed -Ei 's/([0-9])e[-+]([0-9])/\1e0\2/g' "$@"

status=0
for file; do
	ignored=$nowhere
	[[ $file = kernel/* || $file = */module/* ]] || ignored+=,$not_in_user_space
	"$checkpatch" --no-tree --terse --no-summary --show-types --strict --ignore "$ignored" \
		--file "$file" || status=1
done
exit $status
