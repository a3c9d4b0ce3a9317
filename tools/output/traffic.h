/* SPDX-License-Identifier: GPL-2.0 */
/* Flows, as a traffic table. */
#ifndef _TWOLEVEL_OUTPUT_TRAFFIC_H
#define _TWOLEVEL_OUTPUT_TRAFFIC_H

#include <stdio.h>

#include "tools/traffic/flow.h"

/* A flow that has a DSCP is written with that alone, so that it follows the map. */
void table_write(FILE *out, const struct traffic *traffic);

#endif /* _TWOLEVEL_OUTPUT_TRAFFIC_H */
