// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "encoding.h"
#include "spell_cell.h"

#define ROUNDING	0.1	/* how far from 1 a sum may be */
#define MIN_DURATION	1e-9
#define MAX_DURATION	1e9
#define MIN_SHARE	1e-15

static int take(char **rest, enum quantity kind, struct notation notation, double *value,
		struct tl_error *err)
{
	char *part = strsep(rest, ":");

	fold_text(part);
	return quantity_parse(part, kind, &notation, value, err);
}

static int read_spell(char *text, char decimal, struct spell *spell, struct tl_error *err)
{
	const struct notation plain = { NULL, decimal }, seconds = { "s", decimal };
	const char *colon = strchr(text, ':');

	if (!colon || strchr(colon + 1, ':') != strrchr(text, ':'))
		return tl_fail(err, "\"%.40s\" is not MULTIPLE:DURATION:SHARE, as in 3:500ms:0.2",
			       text);
	if (take(&text, QUANTITY_NUMBER, plain, &spell->multiple, err) ||
	    take(&text, QUANTITY_TIME, seconds, &spell->duration, err) ||
	    take(&text, QUANTITY_FRACTION, plain, &spell->share, err))
		return -1;
	if (spell->duration < MIN_DURATION || spell->duration > MAX_DURATION)
		return tl_fail(err, "a spell lasts from 1 ns to %g s, not %g s", MAX_DURATION,
			       spell->duration);
	return 0;
}

static int scale_spells(struct flow *flow, struct tl_error *err)
{
	double shares = 0, mean = 0;

	for (int i = 0; i < flow->nr_spells; i++)
		shares += flow->spell[i].share;
	if (fabs(shares - 1) > ROUNDING)
		return tl_fail(err, "the shares add up to %.3g, and must add up to 1", shares);
	for (int i = 0; i < flow->nr_spells; i++) {
		flow->spell[i].share /= shares;
		mean += flow->spell[i].share * flow->spell[i].multiple;
	}
	if (fabs(mean - 1) > ROUNDING)
		return tl_fail(err, "the multiples, weighted by their shares, average %.3g, and "
			       "must average 1, since they are of the mean rate", mean);
	for (int i = 0; i < flow->nr_spells; i++)
		flow->spell[i].multiple /= mean;
	return 0;
}

int spells_parse(const char *text, const struct notation *notation, struct flow *flow,
		 struct tl_error *err)
{
	char copy[256], *rest = copy, decimal = notation ? notation->decimal : '.';

	if (snprintf(copy, sizeof(copy), "%s", text) >= sizeof(copy))
		return tl_fail(err, "spells are written in under %zu bytes", sizeof(copy));
	for (flow->nr_spells = 0; rest;) {
		struct spell *spell = &flow->spell[flow->nr_spells];

		if (flow->nr_spells == MAX_SPELLS)
			return tl_fail(err, "a flow has at most %d kinds of spell", MAX_SPELLS);
		if (read_spell(strsep(&rest, "/"), decimal, spell, err))
			return -1;
		flow->nr_spells += spell->share >= MIN_SHARE;
	}
	return scale_spells(flow, err);
}
