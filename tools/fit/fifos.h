/* SPDX-License-Identifier: GPL-2.0 */
/* What a flow loses by itself in a FIFO, over a grid of loads and limits. */
#ifndef _TWOLEVEL_FIFOS_H
#define _TWOLEVEL_FIFOS_H

#include "tools/traffic/flow.h"

#define FIFO_LOADS	12
#define FIFO_LIMITS	10

/* The flow's mean rate over the link's; the highest is first. */
extern const double fifo_loads[FIFO_LOADS];

/* In packets: 8 to 4096. Every other load has the limits between, to miss no sudden fall. */
static inline u32 fifo_limit(int load, int index)
{
	return (load % 2 ? 8U : 6U) << index;
}

struct losses {
	double at[FIFO_LOADS][FIFO_LIMITS];
};

/* For free(). Times are in any one unit, in which the flow sends @rate bytes on average. */
struct fifos *fifos_new(double rate);

/* A packet comes at @time, which never falls. */
void fifos_offer(struct fifos *fifos, double time, double len);

/* Instead: @packets come evenly, in a time in which a link at a load of 1 sends @served. */
void fifos_pour(struct fifos *fifos, double packets, double served);

void fifos_losses(const struct fifos *fifos, struct losses *losses);

/* Runs so many @packets of @flow, whose sizes are a mix, through new FIFOs. */
void fifos_simulate(const struct flow *flow, u64 packets, u64 *random, struct losses *losses);

#endif /* _TWOLEVEL_FIFOS_H */
