/* SPDX-License-Identifier: GPL-2.0 */
/* The counters of running qdiscs, in Prometheus's text format. */
#ifndef _TWOLEVEL_METRICS_H
#define _TWOLEVEL_METRICS_H

#include <stdio.h>

#include "tools/netlink/totals.h"

/* The format wants each metric's series together, so they are gathered first. */
struct metrics {
	bool per_instance;	/* a series for each qdisc, and not for each device */
	struct source *source;
	int count, room;
};

void metrics_add(struct metrics *metrics, const char *name, const struct device *device);

/* Prints and frees them. The devices must still be there. */
void metrics_print(FILE *out, struct metrics *metrics);

#endif /* _TWOLEVEL_METRICS_H */
