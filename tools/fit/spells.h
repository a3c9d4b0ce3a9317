/* SPDX-License-Identifier: GPL-2.0 */
/* The spells that lose in a FIFO what a flow was seen to lose. */
#ifndef _TWOLEVEL_FIT_SPELLS_H
#define _TWOLEVEL_FIT_SPELLS_H

#include "fifos.h"

/* What FIFOs lost of a flow. */
struct evidence {
	double packets;
	struct losses lost;
};

/* Even the smallest FIFO on the slowest link lost nothing. */
static inline bool is_steady(const struct evidence *seen)
{
	return !seen->lost.at[0][0];
}

/* A weighted root mean square of the logarithm of @model over what was seen. */
double misfit(const struct evidence *seen, const struct losses *model);

/* Sets the spells of @flow, which has its rate and sizes, and gives their losses. */
void fit_spells(const struct evidence *seen, struct flow *flow, struct losses *model);

#endif /* _TWOLEVEL_FIT_SPELLS_H */
