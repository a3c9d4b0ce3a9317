#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Run test programs that print TAP. One that fails, or strays from its plan,
# without saying "not ok" gets a "not ok" of its own. $EMULATOR, if set, runs them.
set -u
shopt -s lastpipe

export CMOCKA_MESSAGE_OUTPUT=TAP

for program; do
	planned=0 ran=0 failed=0
	echo "# $program"
	${EMULATOR:-} "$program" 2>&1 </dev/null | while IFS= read -r line || [ -n "$line" ]; do
		printf '%s\n' "$line"
		[[ ! $line =~ ^1\.\.([0-9]+) ]] || planned=$((planned + BASH_REMATCH[1]))
		[[ $line != "ok "* && $line != "not ok "* ]] || ran=$((ran + 1))
		[[ $line != "not ok "* ]] || failed=1
	done
	status=${PIPESTATUS[0]}
	if ((!ran || ran != planned || (status && !failed))); then
		echo "not ok $program: exit $status after $ran of $planned tests"
	fi
done
