// SPDX-License-Identifier: GPL-2.0
/*
 * Overwrite in one band, with committed traffic and one other color.
 *
 * Below the other color's threshold nothing is on standby, and the chain is a
 * birth-death one. From there on it is a grid: x safe packets above the
 * threshold, and y on standby. The grid's anchor is the last state below.
 */
#include <stdlib.h>

#include "grid.h"
#include "system.h"

#define MAX_SIDE	700

struct chain {
	struct grid grid;
	u32 threshold;
	double committed, other;	/* rates */
};

static double move_rate(const struct grid *grid, struct point from, struct point to)
{
	const struct chain *c = (const struct chain *)grid;
	int dx = to.x - from.x, dy = to.y - from.y;

	if (from.x < 0)
		return to.y ? 0 : c->committed + c->other;
	if (dx == 1 && dy == (from.y ? -1 : 0))
		return c->committed;
	if (dx == 0 && dy == 1)
		return c->other;
	/* A dequeue at the threshold lets a packet leave standby. */
	return !from.x && from.y ? dx == 0 && dy == -1 : dx == -1 && dy == 0;
}

/* Shares of time. */
struct shares {
	double below;		/* an arrival of the other color passes */
	double full;		/* it is refused */
	double standby;		/* a committed one overwrites */
	double promoting;	/* a dequeue takes a packet from standby */
	double all_safe;	/* a committed one is refused */
};

/* Weighs the states below the threshold. Returns the anchor's weight on their scale. */
static double weigh_below(const struct chain *c, double *occupancy, struct shares *share)
{
	double load = c->committed + c->other, largest = load < 1 ? 0 : c->threshold;

	for (u32 held = 0; held < c->threshold; held++)
		occupancy[held] = pow(load, held + 1.0 - largest);
	occupancy[0] += pow(load, -largest);
	share->below = sum_weights(occupancy, 0, c->threshold);
	return pow(load, c->threshold - largest);
}

static void weigh_grid(const struct chain *c, double anchor, double *occupancy,
		       struct shares *share)
{
	double *weights = grid_solve(&c->grid);
	int side = c->grid.side;
	struct point p;

	for (p.x = 0; p.x <= side; p.x++) {
		for (p.y = 0; p.x + p.y <= side; p.y++) {
			double weight = anchor * weights[grid_index(p)];

			occupancy[c->threshold + p.x + p.y] += weight;
			share->standby += p.y ? weight : 0;
			share->promoting += p.y && !p.x ? weight : 0;
		}
	}
	share->full = occupancy[c->threshold + side];
	share->all_safe = anchor * weights[grid_index((struct point){ side, 0 })];
	free(weights);
}

static const char *solve_chain(struct system *sys, const struct chain *c)
{
	struct shares share = {};
	double total;

	weigh_grid(c, weigh_below(c, sys->occupancy, &share), sys->occupancy, &share);
	total = sum_weights(sys->occupancy, 0, sys->limit + 1);
	if (!isfinite(total))
		return TOO_EXTREME;
	scale_weights(sys->occupancy, sys->limit + 1, 1 / total);
	for_each_stream(s, sys) {
		if (s->color == TC_TWOLEVEL_COMMITTED) {
			s->loss = share.all_safe / total;
			s->sent = s->rate * (1 - s->loss);
		} else {
			s->loss = share.full / total +
				  share.standby / total * c->committed / c->other;
			s->sent = s->rate * (share.below / total) + share.promoting / total;
		}
	}
	return NULL;
}

/* A flood keeps standby full and its threshold reached, so others of its color or
 * worse never get in, and committed packets meet what they would under thresholds.
 */
static const char *solve_flood(struct system *sys)
{
	const char *why = solve_thresholds(sys);

	memset(sys->occupancy, 0, (sys->limit + 1) * sizeof(*sys->occupancy));
	sys->occupancy[sys->standby_limit] = 1;
	return why;
}

const char *solve_overwrite(struct system *sys)
{
	struct chain c = { .grid.rate = move_rate };
	u32 colors = 0, flooding = 0;

	for_each_stream(s, sys) {
		if (s->color == TC_TWOLEVEL_COMMITTED) {
			c.committed += s->rate;
		} else {
			c.other += s->rate;
			c.threshold = s->threshold;
			colors |= BIT(s->color);
			flooding |= s->flood ? BIT(s->color) : 0;
		}
	}
	if (flooding == BIT(__ffs(colors)))
		return solve_flood(sys);
	if (colors & (colors - 1))
		return "overwrite is exact for two colors only";
	c.grid.side = sys->standby_limit - c.threshold;
	return why_not_markov(sys) ?: c.grid.side > MAX_SIDE ? TOO_MUCH_WORK : solve_chain(sys, &c);
}
