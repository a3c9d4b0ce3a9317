/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a traffic table. Documentation/tables.md has the format. */
#ifndef _TWOLEVEL_TABLE_H
#define _TWOLEVEL_TABLE_H

#include "flow.h"
#include "quantity.h"

#define MAX_TABLE_BYTES	(16 << 20)

/* Reads the @len bytes of a file. @config has the bands, the map, and the rate that
 * shares are of. Warns of what it leaves out. Returns 0, or -1 with @traffic empty.
 */
int table_parse(struct traffic *traffic, const char *bytes, size_t len,
		const struct tl_config *config, struct tl_error *err);

/* marks.c: the class that @config gives to the flow's PCP or DSCP, or else the flow's own.
 * If @config does not classify by PCP, a PCP goes by the default map for those.
 */
u32 flow_class(const struct flow *flow, const struct tl_config *config);

/* These return 0 or -1, and their @notation may be NULL. */

/* marks.c: EF, 46, 0x2e, "EF (46)" or "Best Effort". A @notation's unit may be "hex". */
int dscp_parse(const char *text, const struct notation *notation, u32 *dscp, struct tl_error *err);

/* marks.c: 5, 5de or "CoS 5", as a key of the map. */
int pcp_parse(const char *text, u32 *key, struct tl_error *err);

/* size.c: 1500, exp:1000, ge:1000:4, imix or 64:7/576:4/1500:1. */
int size_parse(const char *text, const struct notation *notation, struct size_law *law,
	       struct tl_error *err);

/* spell_cell.c: 0.5:2s:0.8/3:500ms:0.2. */
int spells_parse(const char *text, const struct notation *notation, struct flow *flow,
		 struct tl_error *err);

#endif /* _TWOLEVEL_TABLE_H */
