/* SPDX-License-Identifier: GPL-2.0 */
/* The marks that tell flows apart, as a sheet writes them. Parsers return 0 or -1. */
#ifndef _TWOLEVEL_MARKS_H
#define _TWOLEVEL_MARKS_H

#include "flow.h"
#include "quantity.h"

/* The class that @config gives to the flow's PCP or DSCP, or else the flow's own.
 * If @config does not classify by PCP, a PCP goes by the default map for those.
 */
u32 flow_class(const struct flow *flow, const struct tl_config *config);

/* EF, 46, 0x2e, "EF (46)" or "Best Effort". @notation may be NULL, and its unit "hex". */
int dscp_parse(const char *text, const struct notation *notation, u32 *dscp, struct tl_error *err);

/* 5, 5de or "CoS 5", as a key of the map. */
int pcp_parse(const char *text, u32 *key, struct tl_error *err);

#endif /* _TWOLEVEL_MARKS_H */
