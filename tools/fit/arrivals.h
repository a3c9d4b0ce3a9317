/* SPDX-License-Identifier: GPL-2.0 */
/* How a flow's packets arrive: in bursts or in spells, and how well that describes them. */
#ifndef _TWOLEVEL_ARRIVALS_H
#define _TWOLEVEL_ARRIVALS_H

#include "spells.h"

/* Fewer cannot tell one model from another. */
#define FEWEST_JUDGED	300	/* packets */

struct flow_fit {
	u64 packets, bytes;	/* as recorded */
	double burst;		/* over short times, even if the flow has spells */
	struct evidence seen;	/* with no packets if there are too few to judge by */
	struct losses model;

	/* Between the two, where the FIFOs lost enough to tell; 0 if they nowhere did. */
	double median_ratio, worst_ratio;
};

/* What a fit found beside the flows. */
struct fit {
	double seconds;
	struct flow_fit *flow;	/* for free() */
};

/* For geometric bursts at Poisson instants this is 2 x burst - 1, in any window. */
struct dispersion {
	double value;		/* the variance of the packets in a window, over their mean */
	double windows, packets;
};

/* Is 1 unless it is clearly more. */
double burst_of(struct dispersion d);

/* Might the same bursts give both? */
bool are_alike(struct dispersion a, struct dispersion b);

enum arrivals { AS_BURSTS, AS_SPELLS, AS_FITS_BEST };

/* Completes @flow, which has its rate and sizes, and @fit, which has @burst and @seen. */
void fit_arrivals(struct flow *flow, struct flow_fit *fit, enum arrivals as);

#endif /* _TWOLEVEL_ARRIVALS_H */
