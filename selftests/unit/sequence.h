/* SPDX-License-Identifier: GPL-2.0 */
/* Seeded random settings and traffic, for the naive model and for the real rules. */
#ifndef _TWOLEVEL_SEQUENCE_H
#define _TWOLEVEL_SEQUENCE_H

#include "naive.h"

struct sequence {
	unsigned short state[3];
	struct naive_rules rules;
	char words[4096];		/* set @rules, from the defaults */
	int packets;			/* so far */
	long unit_us;			/* of time in @rules, when they next change */

	/* These change now and then, so that the buffer fills and drains. */
	int arriving;			/* percent of steps */
	int favourite_band, favourite_color;
};

void sequence_start(struct sequence *s, unsigned int seed);
void sequence_change_rules(struct sequence *s);

/* Each is off or an odd number of units, so that steps of two stay clear of it. */
void sequence_change_deadlines(struct sequence *s);

/* Returns true and a packet, with ids from 0 up, or false for a departure. */
bool sequence_next(struct sequence *s, struct naive_packet *packet);

/* Starts a state for erand48(). */
void sequence_seed(unsigned short state[3], unsigned int seed);

/* From @least to @most, both included. */
long sequence_pick(struct sequence *s, long least, long most);

#endif /* _TWOLEVEL_SEQUENCE_H */
