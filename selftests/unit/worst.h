/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Seeded metered settings with the least reserve that the manual allows, and the
 * worst arrivals for them: floods, under which full buckets are released together.
 */
#ifndef _TWOLEVEL_WORST_H
#define _TWOLEVEL_WORST_H

#include <stdbool.h>

#define WORST_BANDS	6
#define WORST_ARRIVALS	4000

struct worst_arrival {
	double time;		/* seconds */
	int band, color, len;	/* color 0 is within the band's contract */
};

struct worst {
	unsigned short state[3];
	long rate;		/* bytes/s */
	double deadline;	/* seconds */
	int bands, overhead, mpu;
	bool atm;
	struct worst_band {
		long cir, cbs;	/* bytes/s, bytes */
		bool child;	/* the user gives it one */
		double bound;	/* seconds that a committed packet may wait */
	} band[WORST_BANDS];
	char words[1024];
	struct worst_arrival arrival[WORST_ARRIVALS];
	int nr_arrivals;
};

/* For a link of @rate bytes/s. There are at most @arrivals. */
void worst_build(struct worst *w, unsigned int seed, long rate, int arrivals);

#endif /* _TWOLEVEL_WORST_H */
