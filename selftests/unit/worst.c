// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sequence.h"
#include "worst.h"

#define SMALLEST	64
#define LARGEST		1514
#define ANY_SIZE	0

/* What a band sends, until the next spell. */
struct source {
	double tokens;		/* in the bucket, as the meter will find them */
	double owed;		/* bytes of flood */
	double flood;		/* as a share of the link */
	int flood_len, committed_len;
	double release;		/* it sends all that its contract allows from then on */
};

static double between(struct worst *w, double least, double most)
{
	return least + erand48(w->state) * (most - least);
}

static bool one_in(struct worst *w, int n)
{
	return between(w, 0, n) < 1;
}

static int wire_len(const struct worst *w, int len)
{
	len = fmax(len + w->overhead, w->mpu);
	return w->atm ? (len + 47) / 48 * 53 : len;
}

/* The most that the link charges for a byte that the meter has counted. */
static double greatest_markup(const struct worst *w)
{
	double most = 1;

	for (int len = SMALLEST; len <= LARGEST; len++)
		most = fmax(most, (double)wire_len(w, len) / len);
	return most;
}

static void pick_contracts(struct worst *w)
{
	double markup = greatest_markup(w);
	double left = w->rate / markup * (one_in(w, 3) ? 1 : between(w, 0.3, 1));
	double ahead = w->rate * w->deadline + wire_len(w, LARGEST), spare = w->rate;
	bool children = one_in(w, 3);

	for (int band = 0; band < w->bands; band++) {
		struct worst_band *b = &w->band[band];
		int later = w->bands - 1 - band;

		/* The least cir is 1000 bytes/s. */
		b->cir = later ? between(w, 1000, (left - 1000 * later) * 0.6 + 400) : left;
		left -= b->cir;
		b->cbs = LARGEST * (one_in(w, 3) ? 1 : between(w, 1, 6));
		b->child = children && one_in(w, 2);

		ahead += markup * b->cbs;
		b->bound = ahead / spare;
		spare -= markup * b->cir;
	}
}

static long least_reserve(const struct worst *w, bool bytes)
{
	double bursts = LARGEST, accrued = 0;
	bool child = false;

	for (int band = 0; band < w->bands; band++) {
		bursts += w->band[band].cbs;
		accrued += w->band[band].cir * w->deadline;
		child |= w->band[band].child;
	}
	if (!bytes)
		return ceil((bursts + accrued) / SMALLEST);
	return ceil(child ? bursts + accrued : bursts);
}

static void print_words(struct worst *w)
{
	static const char * const modes[] = { "threshold", "overwrite", "pushout" };
	FILE *out = fmemopen(w->words, sizeof(w->words), "w");
	bool bytes = !one_in(w, 3);
	long excess = between(w, 0.2, 3) * w->rate * w->deadline / (bytes ? 1 : LARGEST) + 1;

	if (!out)
		abort();
	fprintf(out, "rate %ld overhead %d mpu %d %s", 8 * w->rate, w->overhead, w->mpu,
		w->atm ? "atm" : "noatm");
	fprintf(out, " deadline %.0fus bands %d mode %s", w->deadline * 1e6, w->bands,
		modes[(int)between(w, 0, 3)]);
	fprintf(out, " limit %ld%s excess %ld violate %ld", excess + least_reserve(w, bytes),
		bytes ? "b" : "", excess, excess / 2);
	for (int band = 0; band < w->bands; band++)
		fprintf(out, " band %d cir %ld cbs %ld aware", band, 8 * w->band[band].cir,
			w->band[band].cbs);
	fclose(out);
}

static int pick_len(struct worst *w)
{
	return one_in(w, 3) ? SMALLEST : one_in(w, 4) ? ANY_SIZE : LARGEST;
}

/* Returns its end. The floods have filled the buffer before most buckets are released. */
static double start_spell(struct worst *w, struct source *sources, double now)
{
	double together = now + between(w, 0, 3) * w->deadline;

	for (int band = 0; band < w->bands; band++) {
		struct source *s = &sources[band];

		s->flood = one_in(w, band ? 2 : 8) ? 0 : between(w, 0.5, 3);
		s->flood_len = one_in(w, 2) ? LARGEST : pick_len(w);
		s->committed_len = pick_len(w);
		s->release = together + (one_in(w, 5) ? between(w, -1, 2) * w->deadline : 0);
	}
	return together + between(w, 0.5, 4) * w->deadline;
}

/* Sends as many packets of @len as @credit pays for. */
static void spend(struct worst *w, double *credit, struct worst_arrival a, int len, int most)
{
	while (w->nr_arrivals < most) {
		a.len = len == ANY_SIZE ? between(w, SMALLEST, LARGEST) : len;
		if (a.len > *credit)
			break;
		*credit -= a.len;
		w->arrival[w->nr_arrivals++] = a;
	}
}

static void pick_arrivals(struct worst *w, int most)
{
	double step = 2.0 * SMALLEST / w->rate, now = 0, spell_end = 0;
	struct source sources[WORST_BANDS] = {};

	for (int band = 0; band < w->bands; band++)
		sources[band].tokens = w->band[band].cbs;
	while (w->nr_arrivals < most) {
		if (now >= spell_end)
			spell_end = start_spell(w, sources, now);
		for (int band = 0; band < w->bands; band++) {
			struct worst_arrival a = { now, band };
			struct source *s = &sources[band];

			if (now >= s->release)
				spend(w, &s->tokens, a, s->committed_len, most);
			a.color = 1 + one_in(w, 8);
			spend(w, &s->owed, a, s->flood_len, most);
			s->tokens = fmin(s->tokens + w->band[band].cir * step, w->band[band].cbs);
			s->owed += s->flood * w->rate * step;
		}
		now += step;
	}
}

void worst_build(struct worst *w, unsigned int seed, long rate, int arrivals)
{
	sequence_seed(w->state, seed);
	w->rate = rate;
	w->deadline = ceil(between(w, 0.5, 25) * LARGEST / rate * 1e6) / 1e6;
	w->bands = between(w, 1, WORST_BANDS + 1);
	w->overhead = one_in(w, 4) ? between(w, 1, 60) : 0;
	w->mpu = one_in(w, 8) ? between(w, SMALLEST, 120) : 0;
	w->atm = one_in(w, 8);
	w->nr_arrivals = 0;
	pick_contracts(w);
	print_words(w);
	pick_arrivals(w, arrivals);
}
