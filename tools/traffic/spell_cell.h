/* SPDX-License-Identifier: GPL-2.0 */
/* The cell that holds a flow's spells. */
#ifndef _TWOLEVEL_SPELL_CELL_H
#define _TWOLEVEL_SPELL_CELL_H

#include "flow.h"
#include "quantity.h"

/* 0.5:2s:0.8/3:500ms:0.2. @notation may be NULL. Returns 0 or -1. */
int spells_parse(const char *text, const struct notation *notation, struct flow *flow,
		 struct tl_error *err);

#endif /* _TWOLEVEL_SPELL_CELL_H */
