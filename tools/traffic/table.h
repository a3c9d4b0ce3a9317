/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a traffic table. Documentation/tables.md has the format. */
#ifndef _TWOLEVEL_TABLE_H
#define _TWOLEVEL_TABLE_H

#include "flow.h"
#include "quantity.h"

#define MAX_TABLE_BYTES	(16 << 20)

/* Reads the @len bytes of a file. @config has the bands, and the map for DSCPs.
 * Warns of what it leaves out. Returns 0, or -1 with @traffic empty.
 */
int table_parse(struct traffic *traffic, const char *bytes, size_t len,
		const struct tl_config *config, struct tl_error *err);

/* size.c: 1500, exp:1000, ge:1000:4, imix or 64:7/576:4/1500:1.
 * @notation may be NULL. Returns 0 or -1.
 */
int size_parse(const char *text, const struct notation *notation, struct size_law *law,
	       struct tl_error *err);

#endif /* _TWOLEVEL_TABLE_H */
