/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The Markov chain of a small buffer, found by running the module's own rules on
 * every event in every state, and solved as a dense system. It knows nothing of
 * the models. Sizes are exponential or generalised exponential, all alike.
 */
#ifndef _TWOLEVEL_CHAIN_H
#define _TWOLEVEL_CHAIN_H

#include "tools/traffic/prediction.h"

/* @p comes from prediction_init(). Returns false if there are too many states.
 * Floods refill the buffer in the order of the flows. Waits are by Little's law.
 */
bool chain_solve(struct prediction *p, const struct traffic *traffic,
		 const struct tl_config *config);

#endif /* _TWOLEVEL_CHAIN_H */
