/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of the search for a setting share. */
#ifndef _TWOLEVEL_SEARCH_H
#define _TWOLEVEL_SEARCH_H

#include "advice.h"
#include "choice.h"

/* Where figures come from. */
enum judge {
	BY_SOLVER,		/* exact losses, or nothing */
	BY_MODEL,		/* exact where that applies, else a short simulation */
	BY_LONG,		/* the same with a long one, judged by its intervals */
	BY_LONGEST,
	BY_REPLAY,
};

#define LOSSES	1
#define WAITS	2

/* What came of one choice. */
struct trial {
	struct tl_config config;
	struct prediction p;
	u64 lossy;			/* the levers of flows that miss their max_loss */
	u32 late;			/* the bands of flows that miss their max_wait */
	int worst[TL_CLASSES];		/* by lever: the flow that is worst off, or -1 */
	double over[TL_CLASSES];	/* its loss, in parts of its target */
	double excess;			/* bit/s carried of flows that are not committed */
};

struct search {
	const struct traffic *traffic;
	struct freedom freedom;
	bool strained;		/* a second attempt, in which only targets count */
	bool replays;		/* choices must hold for the capture too */
	u64 levers;		/* the classes whose thresholds serve a max_loss */
	u32 timed;		/* the bands that have a max_wait */
	u32 packet;		/* the room that one takes, at most */

	u64 packets, seed;	/* of a long simulation */
	u32 effort;		/* sixteenths of those, in a short one */
	double caution;		/* how much of a short one's interval counts against it */
	bool blind;		/* short ones cannot see the targets: theory has chosen */
	u32 held_back;		/* bands whose wait has kept out more excess */
	u32 nr_trials;
	struct trial last;
};

/* trial.c */

/* The class whose threshold is raised for the flow's max_loss. */
u32 lever_of(const struct search *s, const struct flow *flow);

/* Sets @s->last, as to @what. Returns false if there are no figures. */
bool try_choice(struct search *s, const struct choice *c, enum judge by, int what);

/* The same, and returns whether the targets are met. */
bool meets(struct search *s, const struct choice *c, enum judge by, int what);

/* Are the targets met, in the model and in any replay? Where figures have no noise,
 * @c is first raised as its losses need.
 */
bool holds(struct search *s, struct choice *c, int what);

enum fit {
	FIT_MET,
	FIT_STUCK,
	FIT_INEXACT,
};

/* raise.c: raises @c as little as meets every max_loss, BY_SOLVER or BY_REPLAY. */
enum fit raise_thresholds(struct search *s, struct choice *c, enum judge by);

/* steer.c: the same by simulation, from anywhere, but never to below @floor. */
bool steer_thresholds(struct search *s, struct choice *c, const struct choice *floor);

/* Is a loss of @s->last that may be above its target too vague to steer by? */
bool is_blurred(const struct search *s);

/* Raises @c by as much as seems to mend @s->last. Returns false if it cannot rise. */
bool mend_thresholds(struct search *s, struct choice *c);

/* carry.c */

/* Gives the bands that are late in @s->last the highest crosses that mend it, if there are any. */
bool add_crosses(struct search *s, struct choice *c);

/* From a choice that holds, to the one that carries the most within the freedom's limit. */
void carry_most(struct search *s, struct choice *c);

/* shortfall.c */

/* Names the flow that is worst off in @s->last. */
void blame(const struct search *s, struct miss *miss);

/* Finds a rate at which @c, or what it can be raised to, meets the targets. */
void find_rate(struct search *s, const struct choice *c, struct shortfall *why);

#endif /* _TWOLEVEL_SEARCH_H */
