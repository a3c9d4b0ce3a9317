// SPDX-License-Identifier: GPL-2.0
/*
 * Numbers in brackets are the equations of "Analysis of Shared Memory Priority
 * Queues with Two Discard Levels". Its finite geometric series are summed term
 * by term, since their quotients divide by zero at a load of 1. It counts the
 * packet on the link.
 */
#include "system.h"
#include "tools/base/memory.h"

struct paper {
	u32 high_band, low_band;
	double high, excess, low;	/* lambda 1, 2 and 3 */
	u32 n, n_th;
	double *weight;			/* of 0 to n packets */
};

static const char *describe(struct paper *paper, const struct system *sys)
{
	if (!sys->bands)
		return "no flow is ever admitted";
	paper->high_band = __ffs(sys->bands);
	paper->low_band = fls64(sys->bands) - 1;
	if (sys->capped || sys->cross != TL_OFF || sys->standby_limit)
		return "they know of no cap, cross or overwrite";
	if (__builtin_popcount(sys->bands) > 2 ||
	    (paper->low_band != paper->high_band && paper->high_band >= sys->nr_strict))
		return "they are for two bands under strict priority";

	for_each_stream(s, sys) {
		bool committed = s->color == TC_TWOLEVEL_COMMITTED;
		bool high = s->band == paper->high_band;
		u32 *known = committed ? &paper->n : &paper->n_th;

		if (s->flood)
			return "a flood has no rate";
		if (!committed && !high)
			return "the lower band must be all committed";
		if (*known && *known != s->threshold + committed)
			return "they have one committed threshold, and one for all the rest";
		*known = s->threshold + committed;
		*(!high ? &paper->low : committed ? &paper->high : &paper->excess) += s->rate;
	}
	paper->n = paper->n ?: paper->n_th + 1;
	paper->n_th = paper->n_th ?: paper->n - 1;
	if (paper->n_th >= paper->n)
		return "the excess threshold is above the committed one";
	return why_not_markov(sys);
}

/* (2), scaled so that the largest weight is 1. */
static void weigh(struct paper *paper)
{
	double restricted = paper->high + paper->low, unrestricted = restricted + paper->excess;
	u32 knee = paper->n_th + 1;
	double largest = 0;

	for (u32 u = 1; u <= paper->n; u++) {
		paper->weight[u] = u <= knee ? u * log(unrestricted) :
				   paper->weight[knee] + (u - knee) * log(restricted);
		largest = fmax(largest, paper->weight[u]);
	}
	for (u32 u = 0; u <= paper->n; u++)
		paper->weight[u] = exp(paper->weight[u] - largest);
}

/* (3) and (5) */
static void find_losses(const struct paper *paper, struct system *sys)
{
	double total = sum_weights(paper->weight, 0, paper->n + 1);

	for_each_stream(s, sys) {
		s->loss = sum_weights(paper->weight, s->threshold + 1, paper->n + 1) / total;
		s->sent = s->rate * sum_weights(paper->weight, 0, s->threshold + 1) / total;
	}
	for (u32 u = 0; u <= paper->n; u++)
		sys->occupancy[u ? u - 1 : 0] += paper->weight[u] / total;
}

static void set_band(struct band_prediction *band, double queue, double rate, double seconds)
{
	band->queue = figure_of(METHOD_CLOSED_FORM, queue);
	band->wait = figure_of(METHOD_CLOSED_FORM, queue / rate * seconds);
}

/* These take the room above the threshold to be endless. */
static void find_waits(const struct paper *paper, double seconds, struct prediction *p)
{
	double load = paper->high + paper->low, waiting = 0, busy, below, total, high_rate, high;
	u32 knee = paper->n_th + 1;
	double above = paper->weight[knee] / (1 - load);

	below = sum_weights(paper->weight, 0, knee);
	total = below + above;						/* (9) */
	busy = (sum_weights(paper->weight, 1, knee) + above) / total;	/* (7) */
	high_rate = paper->high + paper->excess * below / total;	/* (11) */
	high = high_rate * busy / (1 - high_rate);			/* (12) */

	/* (14), less the packet on the link */
	for (u32 u = 2; u < knee; u++)
		waiting += (u - 1) * paper->weight[u] / total;
	waiting += above * (knee - 1 + load / (1 - load)) / total;

	set_band(&p->band[paper->high_band], high, high_rate, seconds);
	if (paper->low)							/* (15) */
		set_band(&p->band[paper->low_band], waiting - high, paper->low, seconds);
}

const char *closed_form_solve(struct prediction *p, const struct traffic *traffic,
			      const struct tl_config *config)
{
	struct paper paper = {};
	struct system sys;
	const char *why = system_init(&sys, traffic, config) ?: describe(&paper, &sys);

	if (!why) {
		paper.weight = allocate(paper.n + 1, sizeof(*paper.weight));
		weigh(&paper);
		find_losses(&paper, &sys);
		system_report(&sys, traffic, METHOD_CLOSED_FORM, p);
		if (paper.high + paper.low < 1 - 1e-12)
			find_waits(&paper, sys.seconds, p);
		free(paper.weight);
	}
	system_free(&sys);
	return why;
}
