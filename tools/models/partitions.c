// SPDX-License-Identifier: GPL-2.0
/*
 * One FIFO with a cap for each band, Poisson arrivals and exponential sizes.
 *
 * A queue's weight is the product of its packets' loads, so the counts are
 * multinomial, cut off at the caps. A band is the series load^n / n!, and bands
 * together are the product of their series, with n! put back at the end. The
 * terms are kept as logarithms, since they span more than a double does.
 */
#include "system.h"
#include "tools/base/memory.h"

#define STEP_WORK	2	/* of a term, against MAX_WORK */
#define NEGLIGIBLE	(-45)	/* the logarithm of a term, against the largest */

struct partitions {
	double load[TL_BANDS];
	u32 cap[TL_BANDS];	/* 0 if the band has no stream */
	u32 top;		/* the most that can wait */
	double log_total;	/* of all the weights */
};

struct series {
	double *term;
	u32 length;
};

static struct series band_series(const struct partitions *p, u32 band)
{
	struct series s = { allocate(p->cap[band] + 1, sizeof(double)), p->cap[band] + 1 };

	for (u32 n = 1; n < s.length; n++)
		s.term[n] = n * log(p->load[band]) - lgamma(n + 1);
	return s;
}

/* Term @n of the product of @a and terms @first to @last of @b. */
static double product_term(struct series a, struct series b, u32 n, u32 first, u32 last)
{
	double largest = -INFINITY, sum = 0;

	first = max_t(int, first, n + 1 - a.length);
	last = min(last, n);
	for (u32 k = first; k <= last; k++)
		largest = max(largest, a.term[n - k] + b.term[k]);
	for (u32 k = first; k <= last; k++) {
		double term = a.term[n - k] + b.term[k] - largest;

		sum += term > NEGLIGIBLE ? exp(term) : 0;
	}
	return largest + log(sum);
}

/* The series of the @bands together. */
static struct series bands_series(const struct partitions *p, u32 bands)
{
	struct series all = { allocate(1, sizeof(double)), 1 };

	for (; bands; bands &= bands - 1) {
		struct series one = band_series(p, __ffs(bands)), before = all;

		all.length = min(before.length + one.length - 1, p->top + 1);
		all.term = allocate(all.length, sizeof(double));
		for (u32 n = 0; n < all.length; n++)
			all.term[n] = product_term(before, one, n, 0, one.length - 1);
		free(before.term);
		free(one.term);
	}
	return all;
}

/* Returns the share of time that the link is idle. */
static double find_occupancy(struct partitions *p, struct system *sys)
{
	struct series all = bands_series(p, sys->bands);
	double idle = -log(sum_weights(p->load, 0, TL_BANDS)), largest = idle, sum;

	for (u32 n = 0; n < all.length; n++) {
		all.term[n] += lgamma(n + 1);
		largest = max(largest, all.term[n]);
	}
	for (u32 n = 0; n < all.length; n++)
		sys->occupancy[n] = exp(all.term[n] - largest);
	idle = exp(idle - largest);
	sys->occupancy[0] += idle;
	sum = sum_weights(sys->occupancy, 0, all.length);
	scale_weights(sys->occupancy, all.length, 1 / sum);
	p->log_total = largest + log(sum);
	free(all.term);
	return idle / sum;
}

static double share_of(const struct partitions *p, u32 n, double term)
{
	return exp(term + lgamma(n + 1) - p->log_total);
}

static void solve_band(const struct partitions *p, struct system *sys, u32 band, double idle)
{
	struct series others = bands_series(p, sys->bands & ~BIT(band)), own = band_series(p, band);
	double lost = sys->occupancy[p->top], admitted = idle;
	u32 cap = p->cap[band];

	sys->queue[band] = 0;
	for (u32 n = 0; n < p->top; n++) {
		double room = share_of(p, n, product_term(others, own, n, 0, cap - 1));

		lost += share_of(p, n, product_term(others, own, n, cap, cap));
		admitted += room;
		/* Little's law: a packet that finds n waiting waits for n + 1 services. */
		sys->queue[band] += p->load[band] * room * (n + 1);
	}
	for_each_stream(s, sys) {
		if (s->band == band) {
			s->loss = lost;
			s->sent = s->rate * admitted;
		}
	}
	free(others.term);
	free(own.term);
}

static const char *describe(struct partitions *p, const struct system *sys)
{
	u32 caps = 0;

	for_each_stream(s, sys) {
		if (s->flood)
			return "a flood meets a cap";
		if (p->cap[s->band] && p->cap[s->band] != s->cap)
			return "the colors of a band have different shares of its cap";
		caps += p->cap[s->band] ? 0 : s->cap;
		p->cap[s->band] = s->cap;
		p->load[s->band] += s->rate;
	}
	p->top = min(sys->stream->threshold, caps);
	for_each_stream(s, sys)
		if (min(s->threshold, caps) != p->top)
			return "caps are exact only if all flows have one threshold";
	if ((double)STEP_WORK * caps * p->top * __builtin_popcount(sys->bands) > MAX_WORK)
		return TOO_MUCH_WORK;
	return NULL;
}

const char *solve_partitions(struct system *sys)
{
	struct partitions p = {};
	const char *why = sys->fifo ? NULL : "a cap is exact under fifo only";
	double idle;

	why = why ?: why_not_markov(sys) ?: describe(&p, sys);
	if (why)
		return why;
	idle = find_occupancy(&p, sys);
	for (u32 band = 0; band < TL_BANDS; band++)
		if (p.cap[band])
			solve_band(&p, sys, band, idle);
	return NULL;
}
