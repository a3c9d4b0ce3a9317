/* SPDX-License-Identifier: GPL-2.0 */
/* The cell that holds a flow's packet sizes. */
#ifndef _TWOLEVEL_SIZE_H
#define _TWOLEVEL_SIZE_H

#include "flow.h"
#include "quantity.h"

/* 1500, exp:1000, ge:1000:4, imix or 64:7/576:4/1500:1. @notation may be NULL. Returns 0 or -1. */
int size_parse(const char *text, const struct notation *notation, struct size_law *law,
	       struct tl_error *err);

#endif /* _TWOLEVEL_SIZE_H */
