// SPDX-License-Identifier: GPL-2.0
/*
 * Loss under thresholds, for any scheduler, any one size law, and bursts.
 *
 * The level, which is the number of packets that wait, only rises while a
 * packet is on the link, and falls by one when the next starts. So as many
 * services end at level n+1 as there are arrivals that take the level past n,
 * and that gives the starts at level n from the levels below it.
 *
 * Arrivals within a service are followed by uniformisation: a clock ticks at
 * the total rate of bursts, and row k holds the starts, moved on by k ticks.
 * The last row holds the time spent in a service's exponential tail. Only the
 * present level of each row is kept. Nothing is subtracted, so the smallest
 * loss is as precise as the largest.
 */
#include <gsl/gsl_randist.h>

#include "system.h"
#include "tools/base/memory.h"

#define MAX_MEAN_TICKS	2000
#define LEAST_CALM	1e-150	/* a level outweighs the last by its inverse at most */

struct source {
	u32 threshold;
	double rate;		/* of bursts */
	double more;		/* the chance that another packet follows in a burst */
	double from_idle;	/* the rate of bursts that found the link idle, and get this far */
};

struct chain {
	const struct service *service;
	struct source *source;
	int nr_sources;
	double tick_rate;
	int nr_ticks;
	double *ends;		/* by row: the chance that the fixed time holds k ticks */
	double *lasts;		/* by row: the mean time that it spends after tick k */

	/* Of the present level. */
	double admitted, refused;	/* rates of bursts */
	double *stop, *pass;	/* by source: the rate of bursts that, having reached
				 * the level, stop there, and go on
				 */
	double *row;		/* what the starts below put here */
	double *own;		/* what one start here does */
	double calm;		/* the chance that such a start admits nothing */
	double *reach;		/* by row and source: the weight of the levels below, each
				 * times the chance that a burst gets from there to here
				 */
};

/* Fills in @c->ends and @c->lasts, as far as they matter. */
static void count_ticks(struct chain *c, int room)
{
	const struct service *s = c->service;
	double beyond = 0;

	for (int k = room; k--;) {
		for (int i = 0; i < s->nr_fixed; i++) {
			double mean = c->tick_rate * s->fixed[i].time;
			double chance = mean ? gsl_ran_poisson_pdf(k, mean) : !k;

			c->ends[k] += s->fixed[i].share * chance;
		}
		c->ends[k] = flush_tiny(c->ends[k]);
		c->lasts[k] = beyond / c->tick_rate;
		beyond += c->ends[k];
		if (c->ends[k] && !c->nr_ticks)
			c->nr_ticks = k + 1;
	}
}

/* The time at this level, from the rows' weights. Sets the tail's row, given
 * what @landing brings to it. Returns in @ended the services that end here.
 */
static double spend(const struct chain *c, double *row, double landing, double *ended)
{
	const struct service *s = c->service;
	double fixed_ends = 0, time = 0, tail = 0;

	for (int k = 0; k < c->nr_ticks; k++) {
		fixed_ends += c->ends[k] * row[k];
		time += c->lasts[k] * row[k];
	}
	*ended = (1 - s->tail_chance) * fixed_ends;
	if (s->tail_chance) {
		tail = (s->tail_chance * fixed_ends + landing) / (1 / s->tail_mean + c->admitted);
		*ended += tail / s->tail_mean;
	}
	row[c->nr_ticks] = tail;
	return time + tail;
}

/* Follows the thresholds. Returns the time that one start at @level spends there. */
static double set_level(struct chain *c, u32 level)
{
	c->admitted = 0;
	c->refused = c->nr_sources ? 0 : c->tick_rate;
	for (int i = 0; i < c->nr_sources; i++) {
		const struct source *s = &c->source[i];

		c->pass[i] = level < s->threshold ? s->rate * s->more : 0;
		c->stop[i] = level < s->threshold ? s->rate * (1 - s->more) :
			     level == s->threshold ? s->rate : 0;
		*(level < s->threshold ? &c->admitted : &c->refused) += s->rate;
	}
	c->own[0] = 1;
	for (int k = 1; k < c->nr_ticks; k++)
		c->own[k] = flush_tiny(c->own[k - 1] * c->refused / c->tick_rate);
	return spend(c, c->own, 0, &c->calm);
}

static bool is_near_threshold(const struct chain *c, u32 level)
{
	for (int i = 0; i < c->nr_sources; i++)
		if (level - c->source[i].threshold <= 1)
			return true;
	return false;
}

static double dot(const double *a, const double *b, int count)
{
	double sum = 0;

	for (int i = 0; i < count; i++)
		sum += a[i] * b[i];
	return sum;
}

/* Moves the lower levels' bursts into @c->row. Returns the time that they spend here. */
static double land(struct chain *c)
{
	double stay = c->refused / c->tick_rate, per_tick = 1 / c->tick_rate, ended;
	int n = c->nr_sources;

	c->row[0] = 0;
	for (int k = 1; k < c->nr_ticks; k++)
		c->row[k] = flush_tiny(c->row[k - 1] * stay +
				       dot(c->stop, c->reach + (k - 1) * n, n) * per_tick);
	return spend(c, c->row, dot(c->stop, c->reach + c->nr_ticks * n, n), &ended);
}

/* The rate of starts at this level that no start here has caused: from an idle
 * link, or after a service that began below and has risen past.
 */
static double starts_from_below(const struct chain *c, u32 level, double time_here)
{
	const double *tail = c->reach + c->nr_ticks * c->nr_sources;
	double starts = c->admitted * time_here + dot(c->pass, tail, c->nr_sources);

	for (int k = 0; k < c->nr_ticks; k++)
		starts += c->lasts[k] * dot(c->pass, c->reach + k * c->nr_sources, c->nr_sources);
	for (int i = 0; i < c->nr_sources; i++)
		starts += level <= c->source[i].threshold ? c->source[i].from_idle : 0;
	return starts;
}

static void climb(struct chain *c, double starts)
{
	double *reach = c->reach;

	for (int k = 0; k <= c->nr_ticks; k++) {
		double here = c->row[k] + starts * c->own[k];

		for (int i = 0; i < c->nr_sources; i++, reach++)
			*reach = flush_tiny(*reach * c->source[i].more + here);
	}
	for (int i = 0; i < c->nr_sources; i++)
		c->source[i].from_idle = flush_tiny(c->source[i].from_idle * c->source[i].more);
}

/* Weights that are not yet normalised. */
struct weights {
	double *time;		/* by level, with the link busy */
	u32 first;		/* the levels below have been scaled to 0 */
	double idle;
	double flooded;		/* the rate at which a flood gets in */
};

static void rescale(struct chain *c, struct weights *w, u32 level, double factor)
{
	scale_weights(w->time + w->first, level + 1 - w->first, factor);
	while (!w->time[w->first])
		w->first++;
	scale_weights(&w->idle, 1, factor);
	scale_weights(&w->flooded, 1, factor);
	scale_weights(c->reach, (c->nr_ticks + 1) * c->nr_sources, factor);
	for (int i = 0; i < c->nr_sources; i++)
		scale_weights(&c->source[i].from_idle, 1, factor);
}

/* A flood refills its level at once, so the chain starts there and is never idle. */
static const char *walk(struct chain *c, struct weights *w, u32 flood, u32 top)
{
	double own_time = 0;

	w->first = flood;
	w->idle = !flood;
	for (int i = 0; i < c->nr_sources; i++)
		c->source[i].from_idle = w->idle * c->source[i].rate;

	for (u32 level = flood; level <= top; level++) {
		double time, starts;

		if (level == flood || is_near_threshold(c, level))
			own_time = set_level(c, level);
		if (c->calm < LEAST_CALM)
			return TOO_EXTREME;
		time = land(c);
		starts = starts_from_below(c, level, time) / c->calm;
		if (flood && level == flood) {
			starts = 1;
			w->flooded = c->calm;
		}
		w->time[level] = flush_tiny(time + starts * own_time);
		if (!w->time[level])
			break;
		climb(c, starts);
		if (w->time[level] > HUGE_WEIGHT)
			rescale(c, w, level, 1 / w->time[level]);
	}
	return NULL;
}

/* As many packets are ahead of one in its burst as follow it: a geometric number. */
static void find_loss(struct stream *s, const struct weights *w, u32 top)
{
	double more = 1 - 1 / s->burst, too_many = 1, few_enough = 0;
	double lost = sum_weights(w->time, s->threshold, top + 1), admitted = 0;

	for (int level = s->threshold - 1; level >= -1; level--) {
		double weight = level < 0 ? w->idle : w->time[level];

		few_enough += too_many / s->burst;
		too_many = flush_tiny(too_many * more);
		lost += weight * too_many;
		admitted += weight * few_enough;
	}
	s->loss = lost / (lost + admitted);
	s->sent = s->rate * admitted / (lost + admitted);
}

static void finish(struct system *sys, struct weights *w, u32 top)
{
	double total = w->idle + sum_weights(w->time, 0, top + 1);

	for_each_stream(s, sys)
		if (!s->flood)
			find_loss(s, w, top);
	feed_floods(sys, w->flooded / total);
	w->time[0] += w->idle;
	scale_weights(w->time, top + 1, 1 / total);
}

static const char *solve(struct chain *c, struct system *sys, u32 top)
{
	struct weights w = { .time = sys->occupancy };
	u32 flood = flood_level(sys);
	double mean_ticks = 0;
	const char *why;
	int rows;

	for (int i = 0; i < c->service->nr_fixed; i++)
		mean_ticks = fmax(mean_ticks, c->tick_rate * c->service->fixed[i].time);
	if (mean_ticks > MAX_MEAN_TICKS)
		return TOO_EXTREME;
	/* Past this a Poisson count's chance is below TINY_WEIGHT. */
	rows = mean_ticks + 40 * sqrt(mean_ticks) + 200;
	c->ends = allocate(4 * rows + 2 * c->nr_sources, sizeof(double));
	c->lasts = c->ends + rows;
	c->row = c->lasts + rows;
	c->own = c->row + rows;
	c->stop = c->own + rows;
	c->pass = c->stop + c->nr_sources;
	count_ticks(c, rows - 1);
	if ((c->nr_ticks + 3.0) * (c->nr_sources + 2) * (top + 1) > MAX_WORK)
		return TOO_MUCH_WORK;

	c->reach = allocate((c->nr_ticks + 1) * c->nr_sources, sizeof(double));
	why = walk(c, &w, flood, top);
	if (!why)
		finish(sys, &w, top);
	return why;
}

const char *solve_thresholds(struct system *sys)
{
	struct chain c = {
		.service = &sys->service,
		.source = allocate(sys->nr_streams, sizeof(*c.source)),
	};
	const char *why;
	u32 top = 0;

	for_each_stream(s, sys) {
		top = max(top, s->threshold);
		if (s->flood)
			continue;
		c.source[c.nr_sources++] = (struct source){
			.threshold = s->threshold,
			.rate = s->rate / s->burst,
			.more = 1 - 1 / s->burst,
		};
		c.tick_rate += s->rate / s->burst;
	}
	if (!c.nr_sources)
		c.tick_rate = 1;
	why = solve(&c, sys, top);
	free(c.source);
	free(c.ends);
	free(c.reach);
	return why;
}
