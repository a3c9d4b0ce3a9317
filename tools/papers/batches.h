/* SPDX-License-Identifier: GPL-2.0 */
/* A run of slots is cut into batches, whose spread gives each figure's interval. */
#ifndef _TWOLEVEL_BATCHES_H
#define _TWOLEVEL_BATCHES_H

#include "tools/base/figure.h"
#include "tools/base/terminal.h"

#define BATCHES		32

/* Events for each trial. If there was none, a bound that lets them come @clump at a time. */
static inline struct figure batches_figure(const struct ratio *r, double clump)
{
	struct figure figure = ratio_figure(r);

	figure.high = fmin(figure.high, 1);
	return r->below && !r->above ? unseen_loss(r->below, clump) : figure;
}

/* Batch -1 is the one that is not counted. */
static inline void show_slots(int batch, u64 slot, u64 length)
{
	if (!(slot % BIT(20)))
		progress("simulating", (batch + 1 + (double)slot / (double)length) / (BATCHES + 1));
}

#endif /* _TWOLEVEL_BATCHES_H */
