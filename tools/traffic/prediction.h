/* SPDX-License-Identifier: GPL-2.0 */
/* What settings do to traffic, and how each figure was found. */
#ifndef _TWOLEVEL_PREDICTION_H
#define _TWOLEVEL_PREDICTION_H

#include "flow.h"
#include "tools/base/figure.h"

struct flow_prediction {
	struct figure loss;		/* a fraction: refused or evicted */
	struct figure throughput;	/* bit/s */
	struct figure wait;		/* mean seconds in the qdisc, of its sent packets */
	struct figure peak_wait;	/* their 99.9th percentile */
};

struct band_prediction {
	struct figure wait;		/* mean seconds in the qdisc, of sent packets */
	struct figure queue;		/* mean packets in the qdisc */
};

struct prediction {
	struct flow_prediction *flow;	/* one for each flow of the traffic */
	struct band_prediction band[TL_BANDS];

	/* The share of time at each occupancy, in bins of the limit's unit. */
	enum method occupancy_method;
	double *occupancy;
	u32 nr_bins, bin_width;

	const char *why_simulated;	/* if an exact answer was sought, or NULL */
	bool unsettled;			/* a simulated queue was still moving */
};

/* Every figure starts as METHOD_NONE. So stay the loss of a flood, the wait of
 * a band that sends nothing, and both figures of a band without flows.
 */
void prediction_init(struct prediction *p, int nr_flows);
void prediction_free(struct prediction *p);

#endif /* _TWOLEVEL_PREDICTION_H */
