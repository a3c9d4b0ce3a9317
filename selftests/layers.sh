#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# layers.sh LIST FILE...: fail if an include points upward or sideways in the list
# of layers, or makes a circle. NAME.c and NAME.h count as one in a circle.
set -euo pipefail

# Prints each include as two names, for tsort.
check_includes()
{
	awk '
	function folder(path) { if (!(path in layer)) sub(/\/?[^\/]*$/, "", path); return path }
	function unit(path) { sub(/\.[ch]$/, "", path); return path }
	function refuse(why) { print FILENAME ":" FNR ": " why >"/dev/stderr"; failed = 1 }

	NR == FNR {
		for (i = 1; i <= NF && $1 !~ /^#/; i++)
			layer[$i] = FNR
		next
	}
	FNR == 1 && !((own = folder(FILENAME)) in layer) { refuse(own " is in no layer") }

	own in layer && /^[ \t]*#[ \t]*include[ \t]*["<]/ {
		split($0, parts, /["<>]/)
		path = /include[ \t]*"/ && parts[2] !~ /\// ? own "/" parts[2] : parts[2]
		other = folder(path)
		if (/include[ \t]*</ && !(other in layer))
			next
		if (!(other in layer))
			refuse(path " is in no layer; name it from the top of the tree")
		else if (other != own && layer[other] >= layer[own])
			refuse(own " may not include " path ", which is not below it")
		else
			print unit(FILENAME), unit(path)
	}
	END { exit failed }' "$@"
}

check_includes "$@" | tsort >/dev/null
