// SPDX-License-Identifier: GPL-2.0
/* How far advice is from its targets. */
#include "advice.h"

const struct prediction *advice_figures(const struct advice *advice)
{
	return advice->replay.flow ? &advice->replay : &advice->model;
}

double margin_of(const struct advice *a, const struct flow *flow, int index, bool wait)
{
	const struct prediction *both[] = { &a->model, advice_figures(a) };
	double target = wait ? flow->max_wait : flow->max_loss, got = 0;

	for (int i = 0; i < ARRAY_SIZE(both); i++)
		got = fmax(got, wait ? both[i]->band[flow->band].wait.value :
				       both[i]->flow[index].loss.value);
	return target && got ? target / got : INFINITY;
}

double least_margin(const struct advice *a, const struct traffic *traffic, struct miss *nearest)
{
	double least = INFINITY;

	for (int i = 0; i < 2 * traffic->nr_flows; i++) {
		double margin = margin_of(a, &traffic->flow[i / 2], i / 2, i % 2);

		if (margin < least) {
			least = margin;
			*nearest = (struct miss){ .flow = i / 2, .wait = i % 2 };
		}
	}
	return least;
}

bool is_too_short(const struct advice *a, const struct traffic *traffic, int index)
{
	return traffic->flow[index].max_loss &&
	       a->replay.flow[index].loss.high > traffic->flow[index].max_loss;
}
