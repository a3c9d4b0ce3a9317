/* SPDX-License-Identifier: GPL-2.0 */
/* Random traffic, as a traffic table describes it, and the loss that it meets. */
#ifndef _TWOLEVEL_POISSON_H
#define _TWOLEVEL_POISSON_H

#include "link.h"

/* Sending must take next to no time beside a packet's, even on a debug kernel.
 * The virtual clock skips the waits, so there the link can be slower.
 */
#define LINK_RATE	(is_clock_virtual() ? 500e3 : 10e6)

/* Sizes are exponential, with a mean of 1000 bytes. A list ends with a load of 0. */
struct poisson_flow {
	int band, color;
	double load;		/* as a share of LINK_RATE */
	double loss;		/* what is expected */
	double burst;		/* the mean of geometric batches; 1 if 0 */

	double measured;	/* loss */
	double error;		/* how far sampling may have put that from the truth */
};

/* Sends 40,000 packets into a qdisc whose rate is LINK_RATE. */
void measure_losses(struct poisson_flow *flows);

#endif /* _TWOLEVEL_POISSON_H */
