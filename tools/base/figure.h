/* SPDX-License-Identifier: GPL-2.0 */
/* A number that was found, how, and how far it can be trusted. */
#ifndef _TWOLEVEL_FIGURE_H
#define _TWOLEVEL_FIGURE_H

#include <math.h>

#include "text.h"

enum method {
	METHOD_NONE,		/* there is no figure */
	METHOD_EXACT,
	METHOD_SIMULATED,
	METHOD_BOUND,		/* too rare to be seen: the value is an upper bound */
	METHOD_REPLAY,
	METHOD_CLOSED_FORM,
	METHOD_MAXENT,
	METHOD_FORMULA,		/* an upper bound, from a formula */
};

struct figure {
	enum method method;
	double value;
	double low, high;	/* the 95% interval; both are @value if it has none */
};

/* As JSON has it. */
const char *method_name(enum method method);

/* A figure without an interval. */
static inline struct figure figure_of(enum method method, double value)
{
	return (struct figure){ method, value, value, value };
}

/* The figure of a loss that was not seen among @offered packets: Poisson's rule
 * of three, for episodes that each lose several.
 */
static inline struct figure unseen_loss(double offered, double episode)
{
	double bound = fmin(3 * episode / offered, 1);

	return (struct figure){ METHOD_BOUND, bound, 0, bound };
}

/* A ratio of two sums over independent runs, with its 95% interval. */
struct ratio {
	double above, below;
	double above_above, above_below, below_below;
	u32 nr;
};

void ratio_add(struct ratio *r, double above, double below);
struct figure ratio_figure(const struct ratio *r);

/* A bound starts with "<", and no figure is "-". */
struct tl_text figure_text(struct figure f, number_form *show);

/* How figures of one kind are named and drawn. */
struct axis {
	const char *name;
	const char *unit;	/* "s" and "bit/s" get the prefix that suits the values */
	bool log;
	double floor;		/* a log axis reaches no lower than this */
};

#endif /* _TWOLEVEL_FIGURE_H */
