/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One output of Harai and Murata's switch. In each slot every port brings a
 * packet for it with the chance load / ports, and then one packet leaves.
 */
#ifndef _TWOLEVEL_SLOTTED_H
#define _TWOLEVEL_SLOTTED_H

#include "tools/output/study.h"

#define SLOTTED_CLASSES		3
#define SLOTTED_LEAST_LOAD	1e-9
#define SLOTTED_MAX_PORTS	4096
#define SLOTTED_MAX_BUFFER	1000
#define SLOTTED_MAX_STANDBY	60	/* places above the threshold that can be solved */

enum scheme {
	SCHEME_NONE,
	SCHEME_PBS,
	SCHEME_PBSO,
	SCHEME_PBSO_SORTED,
	SCHEME_PUSHOUT,		/* only simulated */
};

/* Classes are the paper's, less one. The third is only simulated. */
struct slotted {
	enum scheme scheme;
	u32 ports;
	u32 threshold[SLOTTED_CLASSES];		/* the first is the buffer; 1 at least */
	double load[SLOTTED_CLASSES];		/* they add up to 1 at most */
};

struct slotted_result {
	struct figure loss[SLOTTED_CLASSES];	/* METHOD_NONE for a class with no load */
	double occupancy[SLOTTED_MAX_BUFFER + 1];	/* share of slots, before the departure */
};

static inline bool scheme_overwrites(enum scheme scheme)
{
	return scheme == SCHEME_PBSO || scheme == SCHEME_PBSO_SORTED;
}

static inline double slotted_load(const struct slotted *s)
{
	return s->load[0] + s->load[1] + s->load[2];
}

/* The chance of @count arrivals in a slot. */
double slotted_arrivals(const struct slotted *s, u32 count);

void slotted_solve(const struct slotted *s, struct slotted_result *result);

/* Slot by slot, with the module's own rules as the buffer. */
void slotted_simulate(const struct slotted *s, u64 slots, u64 seed, struct slotted_result *result);

/* What to find, so that each class's loss is at most its target. */
struct slotted_goal {
	double max_loss[2];	/* 0: none */
	bool threshold;
	bool load;		/* @s->load has the mix of the classes... */
	bool fixed_load2;	/* ...or, with this, class 2's load, which stays */
};

/* Changes @s to the greatest load, and to the greatest threshold that meets
 * class 1's target, or else the least that meets class 2's. Returns whether the
 * targets are met; if not, @s is the nearest.
 */
bool slotted_search(struct slotted *s, const struct slotted_goal *goal);

static inline bool has_targets(const struct slotted_goal *goal)
{
	return goal->max_loss[0] || goal->max_loss[1];
}

struct slotted_case {
	struct slotted slotted;
	struct slotted_goal goal;
	int nr_classes;
	bool threshold_given, simulated;
	u64 slots, seed;
};

extern const char * const scheme_names[];

/* Adds the case to @out, as its present point. Returns whether the targets are met. */
bool slotted_study(struct study_output *out, struct slotted_case *c);

#endif /* _TWOLEVEL_SLOTTED_H */
