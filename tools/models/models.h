/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The solvers. They share no code with the rules, and do no I/O.
 *
 * Each sets the figures that it can in @p, which comes from prediction_init(),
 * and leaves the others METHOD_NONE. It returns NULL if it has set them all,
 * and else why not, as in "the flows' sizes differ".
 */
#ifndef _TWOLEVEL_MODELS_H
#define _TWOLEVEL_MODELS_H

#include "tc/error.h"
#include "tools/traffic/prediction.h"

/* exact_loss() gives every flow's loss and throughput and the occupancy, or
 * nothing, mostly in time that is linear in the limit. exact_solve() adds the
 * bands' waits and queues, in quadratic time: 5 ms at limit 1000.
 */
const char *exact_loss(struct prediction *p, const struct traffic *traffic,
		       const struct tl_config *config);
const char *exact_solve(struct prediction *p, const struct traffic *traffic,
			const struct tl_config *config);

/* The formulas of Bergida and Shavitt. They give no wait at a committed load of 1 or more. */
const char *closed_form_solve(struct prediction *p, const struct traffic *traffic,
			      const struct tl_config *config);

/* Ahmad and Ahmad's approximation of a partitioned FIFO. This one returns 0 or -1. */
int maxent_solve(const struct traffic *traffic, const struct tl_config *config,
		 struct prediction *prediction, struct tl_error *err);

#endif /* _TWOLEVEL_MODELS_H */
