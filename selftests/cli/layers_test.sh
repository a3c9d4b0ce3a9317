#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The check of includes in "make lint" fails when it should.
# shellcheck source=../lib.sh
. "$(dirname "$0")/../lib.sh"

# check FILE INCLUDE: add one line to a tree that is in order.
check()
{
	rm -rf low left right stray
	mkdir low left right stray
	printf '%s\n' '# right comes first in this comment' low 'left right' >list
	printf '#include %s\n' '"a.h"' '"b.h"' '<sys/types.h>' >low/a.c
	echo '#include "c.h"' >low/b.h
	echo '#include "low/a.h"' | tee left/x.c >right/y.h
	echo "#include $2" >>"$1"
	"$top/selftests/layers.sh" list {low,left,right,stray}/*.[ch]
}

test_downward_passes()
{
	check left/x.c '"low/b.h"'
}

test_upward_fails()
{
	expect_exit 1 "low/b.h:2: low may not include right/y.h" check low/b.h '"right/y.h"'
	expect_exit 1 "low may not include right/y.h" check low/b.h '<right/y.h>'
	expect_exit 1 "name it from the top" check low/b.h '"../right/y.h"'
}

test_sideways_fails()
{
	expect_exit 1 "left may not include right/y.h" check left/x.c '"right/y.h"'
}

test_circle_fails()
{
	expect_exit 1 "loop" check low/c.h '"b.h"'
	expect_exit 1 "loop" check low/c.c '"a.h"'
}

test_unlisted_folder_fails()
{
	expect_exit 1 "stray is in no layer" check stray/z.c '<stdio.h>'
}

export LC_ALL=C
shopt -s nullglob
run_tests "$@"
