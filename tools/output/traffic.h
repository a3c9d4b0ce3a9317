/* SPDX-License-Identifier: GPL-2.0 */
/* Flows, as a traffic table or as JSON. */
#ifndef _TWOLEVEL_OUTPUT_TRAFFIC_H
#define _TWOLEVEL_OUTPUT_TRAFFIC_H

#include "report.h"
#include "tools/traffic/fit.h"

/* A flow that has a DSCP is written with that alone, so that it follows the map. */
void table_write(FILE *out, const struct traffic *traffic);

void counts_print(const struct capture_counts *counts, const struct tl_config *config);
json_t *traffic_json(const struct traffic *traffic, double seconds);
json_t *capture_json(const struct traffic *traffic, const struct capture_counts *counts,
		     const struct tl_config *config);

#endif /* _TWOLEVEL_OUTPUT_TRAFFIC_H */
