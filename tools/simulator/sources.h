/* SPDX-License-Identifier: GPL-2.0 */
/* A table's flows, made ready to draw packets from. */
#ifndef _TWOLEVEL_SOURCES_H
#define _TWOLEVEL_SOURCES_H

#include "tools/base/random.h"
#include "tools/traffic/flow.h"

/* Flows of bursts that differ only in rate share a source: each loses the same fraction. */
struct source {
	const struct flow *flow;	/* the first of them */
	u32 class;
	double rate;			/* bit/s, of them all */
	double max_loss;		/* the least that any has, or 0 */
	double share;			/* of all bursts */
	double burst_goes_on;		/* the chance, after each packet */
	double size_below[MAX_MIX];	/* the mix's shares, added up */
	double not_empty;		/* the chance of an exponential size, else the least */
	double large;			/* large_size() */
	double small;			/* bytes: the mix's smallest, or a small exponential */
};

struct sources {
	struct source *source;		/* the floods come last */
	u32 nr, nr_finite;
	u32 nr_spelled;			/* of the finite ones, which are not in bursts */
	u32 *of_flow;
	double *share_below;		/* of the finite sources, added up */
	double burst_gap;		/* mean ns from one burst to the next */
	double mean_size;		/* bytes */
	u64 classes;			/* that packets can have, after the meters */
};

void sources_init(struct sources *s, const struct traffic *traffic, const struct tl_config *config);
void sources_free(struct sources *s);

/* The first of @n rising @bounds that is above @x, or @n. */
static inline u32 first_above(const double *bounds, u32 n, double x)
{
	u32 first = 0;

	while (n > 4) {
		first += bounds[first + n / 2 - 1] <= x ? n / 2 : 0;
		n -= n / 2;
	}
	for (bounds += first; n--; bounds++)
		first += *bounds <= x;
	return first;
}

#endif /* _TWOLEVEL_SOURCES_H */
