// SPDX-License-Identifier: GPL-2.0
/*
 * Behind a busy link, one stretch of packets after another has the very same
 * rate, and hardly any is faster. A steady sender looks the same; but voice,
 * the common one, has small packets, and bulk traffic has not.
 */
#include <math.h>

#include "shaping.h"

#define STRETCH_PACKETS	64
#define BINS_PER_E	100
#define CEILING_BINS	4
#define FEWEST_AT	8	/* stretches */
#define LEAST_AT	0.35	/* of the stretches */
#define LEAST_TIME	0.1
#define MOST_ABOVE	0.2	/* of those at the ceiling; a token bucket lets some by */
#define VOICE_BYTES	300

void shaping_add(struct shaping *s, u64 time, u32 len)
{
	if (s->packets == STRETCH_PACKETS) {
		double ns = time - s->began;
		double bin = BINS_PER_E * log(s->bytes * (NSEC_PER_SEC / fmax(ns, 1)));
		struct stretches *like = &s->by_rate[clamp_t(int, bin, 0, SHAPING_BINS - 1)];

		like->nr++;
		like->bytes += s->bytes;
		like->ns += ns;
		s->began = time;
		s->bytes = 0;
		s->packets = 0;
	}
	s->packets++;
	s->bytes += len;
}

static struct stretches add_up(const struct shaping *s, int first, int end)
{
	struct stretches sum = {};

	for (int bin = first; bin < end; bin++) {
		sum.nr += s->by_rate[bin].nr;
		sum.bytes += s->by_rate[bin].bytes;
		sum.ns += s->by_rate[bin].ns;
	}
	return sum;
}

double shaping_ceiling(const struct shaping *s, double *share)
{
	struct stretches all = add_up(s, 0, SHAPING_BINS), at = {};
	int top = 0;

	for (int end = CEILING_BINS; end <= SHAPING_BINS; end++) {
		struct stretches near = add_up(s, end - CEILING_BINS, end);

		if (near.nr >= at.nr) {
			at = near;
			top = end;
		}
	}
	if (at.nr < fmax(FEWEST_AT, LEAST_AT * all.nr) || at.ns <= LEAST_TIME * all.ns ||
	    add_up(s, top, SHAPING_BINS).nr > MOST_ABOVE * at.nr ||
	    at.bytes < VOICE_BYTES * STRETCH_PACKETS * at.nr)
		return 0;
	*share = at.ns / all.ns;
	return 8 * at.bytes * NSEC_PER_SEC / at.ns;
}
