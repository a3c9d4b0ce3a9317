/* SPDX-License-Identifier: GPL-2.0 */
/* The loss of a flow with three kinds of spell in a FIFO, taken as a fluid, in closed form. */
#ifndef _TWOLEVEL_FLUID_H
#define _TWOLEVEL_FLUID_H

#include "tools/traffic/flow.h"

/* What does not depend on the limit. */
struct fluid {
	double drift[MAX_SPELLS];	/* by kind: how fast the queue grows */
	double share[MAX_SPELLS];
	double root[MAX_SPELLS];
	double vector[MAX_SPELLS][MAX_SPELLS];	/* by kind, and by root */
};

/* Durations are in mean gaps between packets. @load is below 1. */
void fluid_init(struct fluid *fluid, const struct spell spell[MAX_SPELLS], double load);
double fluid_loss(const struct fluid *fluid, double limit);

#endif /* _TWOLEVEL_FLUID_H */
