/* SPDX-License-Identifier: GPL-2.0 */
/* A mix of a few sizes that keeps the mean, to half a byte, and most of the variance. */
#ifndef _TWOLEVEL_SIZES_H
#define _TWOLEVEL_SIZES_H

#include "tools/traffic/flow.h"

/* A bin for each size up to EXACT_SIZES, and wider ones beyond. */
#define EXACT_SIZES	2048
#define WIDE_BIN	1024
#define SIZE_BINS	(2 * EXACT_SIZES)

/* Starts zeroed. */
struct sizes {
	struct size_bin {
		u64 packets, bytes;
	} bin[SIZE_BINS];
};

static inline void sizes_add(struct sizes *sizes, u32 len)
{
	u32 bin = len < EXACT_SIZES ? len : min(EXACT_SIZES + len / WIDE_BIN, SIZE_BINS - 1U);

	sizes->bin[bin].packets++;
	sizes->bin[bin].bytes += len;
}

/* Ruins @sizes. */
void sizes_fit(struct sizes *sizes, struct size_law *law);

#endif /* _TWOLEVEL_SIZES_H */
