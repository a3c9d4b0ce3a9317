// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>

#include "sequence.h"

#define SHORTEST	64
#define LONGEST		1500

long sequence_pick(struct sequence *s, long least, long most)
{
	return least + (long)(erand48(s->state) * (most - least + 1));
}

static bool one_in(struct sequence *s, int n)
{
	return !sequence_pick(s, 0, n - 1);
}

/* Round numbers are common, so that bytes too meet their thresholds exactly. */
static long pick_amount(struct sequence *s, long least, long most)
{
	long amount = sequence_pick(s, least, most), round = amount / 500 * 500;

	return round && round >= least && !one_in(s, 3) ? round : amount;
}

static void pick_band(struct sequence *s, struct naive_band *b, bool guarded)
{
	long limit = s->rules.limit, most = limit;

	for (int color = 0; color < NAIVE_COLORS; color++) {
		if (!one_in(s, color ? 5 : 2))
			most = pick_amount(s, one_in(s, 8) ? 0 : most / 2, most);
		b->threshold[color] = most;
	}
	b->cap = guarded && one_in(s, 3) ? pick_amount(s, 0, limit) : NAIVE_NONE;
	b->cross = guarded && one_in(s, 3) ? pick_amount(s, 1, limit / 3 + 1) : NAIVE_NONE;
	b->quantum = pick_amount(s, 256, 4000);
}

static long pick_deadline(struct sequence *s)
{
	return 2 * sequence_pick(s, 0, one_in(s, 3) ? 20 : 5) + 1;
}

/* The word "deadline" stands only where it has to. */
static void print_words(struct sequence *s, long common_deadline)
{
	static const char * const modes[] = { "threshold", "overwrite", "pushout" };
	FILE *out = fmemopen(s->words, sizeof(s->words), "w");
	const struct naive_rules *r = &s->rules;

	if (!out)
		abort();
	fprintf(out, "limit %ld%s bands %d mode %s%s", r->limit, r->bytes ? "b" : "", r->bands,
		modes[r->mode], r->fifo ? " fifo" : "");
	if (common_deadline)
		fprintf(out, " deadline %ldus", common_deadline * s->unit_us);
	if (r->strict < r->bands)
		fprintf(out, " strict %d quanta", r->strict);
	for (int band = r->strict; band < r->bands; band++)
		fprintf(out, " %ld", r->band[band].quantum);

	for (int band = 0; band < r->bands; band++) {
		const struct naive_band *b = &r->band[band];

		fprintf(out, " band %d committed %ld excess %ld violate %ld", band,
			b->threshold[0], b->threshold[1], b->threshold[2]);
		if (b->cap != NAIVE_NONE)
			fprintf(out, " cap %ld", b->cap);
		if (b->cross != NAIVE_NONE)
			fprintf(out, " cross %ld", b->cross);
		if (b->deadline == common_deadline)
			continue;
		if (b->deadline)
			fprintf(out, " deadline %ldus", b->deadline * s->unit_us);
		else
			fprintf(out, " deadline off");
	}
	fclose(out);
}

void sequence_change_deadlines(struct sequence *s)
{
	long common = one_in(s, 2) ? 0 : pick_deadline(s);
	bool alike = !one_in(s, 3);

	for (int band = 0; band < s->rules.bands; band++)
		s->rules.band[band].deadline = alike || one_in(s, 3) ? common :
					       one_in(s, 3) ? 0 : pick_deadline(s);
	print_words(s, common);
}

static void pick_traffic(struct sequence *s)
{
	s->arriving = sequence_pick(s, 30, 90);
	s->favourite_band = sequence_pick(s, 0, s->rules.bands - 1);
	s->favourite_color = sequence_pick(s, 0, NAIVE_COLORS - 1);
}

void sequence_change_rules(struct sequence *s)
{
	struct naive_rules *r = &s->rules;
	bool guarded = one_in(s, 2);

	r->mode = sequence_pick(s, NAIVE_THRESHOLD, NAIVE_PUSHOUT);
	r->bytes = one_in(s, 2);
	r->limit = pick_amount(s, 1, (one_in(s, 4) ? 4 : 30) * (r->bytes ? 800 : 1));
	r->bands = sequence_pick(s, 1, one_in(s, 3) ? NAIVE_BANDS : 4);
	r->fifo = one_in(s, 5);
	r->strict = r->fifo || one_in(s, 2) ? r->bands : sequence_pick(s, 0, r->bands - 1);
	for (int band = 0; band < r->bands; band++)
		pick_band(s, &r->band[band], guarded);
	pick_traffic(s);
	sequence_change_deadlines(s);
}

void sequence_seed(unsigned short state[3], unsigned int seed)
{
	/* Neighbouring states give related numbers, so spread the seeds. */
	unsigned long long spread = (seed + 1) * 0x9e3779b97f4a7c15ULL;

	for (int i = 0; i < 3; i++)
		state[i] = spread >> 16 * (i + 1);
}

void sequence_start(struct sequence *s, unsigned int seed)
{
	*s = (struct sequence){ .unit_us = 100 };
	sequence_seed(s->state, seed);
	sequence_change_rules(s);
}

bool sequence_next(struct sequence *s, struct naive_packet *packet)
{
	if (one_in(s, 40))
		pick_traffic(s);
	if (sequence_pick(s, 1, 100) > s->arriving)
		return false;

	*packet = (struct naive_packet){ .id = s->packets++ };
	packet->len = pick_amount(s, SHORTEST, LONGEST);
	packet->band = one_in(s, 3) ? s->favourite_band : sequence_pick(s, 0, s->rules.bands - 1);
	packet->color = one_in(s, 3) ? s->favourite_color : sequence_pick(s, 0, NAIVE_COLORS - 1);
	return true;
}
