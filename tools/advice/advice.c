// SPDX-License-Identifier: GPL-2.0
/* Targets, and how far advice is from them. */
#include "advice.h"
#include "tools/base/memory.h"

const char * const target_names[] = { "max_loss", "max_wait", "peak_wait" };

void advice_free(struct advice *advice)
{
	prediction_free(&advice->model);
	prediction_free(&advice->replay);
	prediction_free(&advice->promise);
	free(advice->traffic.flow);
	advice->traffic.flow = NULL;
}

struct traffic copy_flows(const struct traffic *traffic)
{
	struct traffic copy = *traffic;

	copy.flow = allocate(copy.nr_flows, sizeof(*copy.flow));
	memcpy(copy.flow, traffic->flow, copy.nr_flows * sizeof(*copy.flow));
	return copy;
}

double target_of(const struct flow *flow, enum target target)
{
	return target == MAX_LOSS ? flow->max_loss :
	       target == MAX_WAIT ? flow->max_wait : flow->peak_wait;
}

struct figure *figure_in(struct flow_prediction *got, enum target target)
{
	return target == MAX_LOSS ? &got->loss : target == MAX_WAIT ? &got->wait : &got->peak_wait;
}

struct figure figure_for(const struct prediction *p, int flow, enum target target)
{
	return *figure_in(&p->flow[flow], target);
}

bool is_overloaded(const struct traffic *traffic, const struct tl_settings *settings,
		   struct shortfall *why)
{
	const struct flow *flows = traffic->flow, *blamed = NULL;
	double lacking = -8.0 * settings->rate, blamed_rate = 0;

	/* The one to give way is the largest of those that ask least. */
	for (const struct flow *flow = flows; flow < flows + traffic->nr_flows; flow++) {
		double rate = wire_rate(flow, settings);

		lacking += flow->contract.cir;
		if (!flow->max_loss || flow->flood)
			continue;
		lacking += rate * (1 - flow->max_loss);
		if (!blamed || rate * flow->max_loss >= blamed_rate * blamed->max_loss) {
			blamed = flow;
			blamed_rate = rate;
		}
	}
	if (!blamed || lacking < 0)
		return false;
	why->miss = (struct miss){
		.flow = blamed - flows,
		.got = figure_of(METHOD_EXACT, fmin(blamed->max_loss + lacking / blamed_rate, 1)),
	};
	return true;
}

double round_up(double value)
{
	double unit = pow(10, floor(log10(value)) - 2);

	return value ? ceil(value / unit) * unit : 0;
}

const struct prediction *advice_figures(const struct advice *advice)
{
	return advice->replay.flow ? &advice->replay : &advice->model;
}

double margin_of(const struct advice *a, const struct flow *flow, int index, enum target target)
{
	const struct prediction *both[] = { &a->model, advice_figures(a) };
	double got = 0;

	for (int i = 0; i < ARRAY_SIZE(both); i++)
		got = fmax(got, figure_for(both[i], index, target).value);
	return target_of(flow, target) && got ? target_of(flow, target) / got : INFINITY;
}

double least_margin(const struct advice *a, const struct traffic *traffic, struct miss *nearest)
{
	double least = INFINITY;

	for (int i = 0; i < NR_TARGETS * traffic->nr_flows; i++) {
		struct miss it = { i / NR_TARGETS, i % NR_TARGETS };
		double margin = margin_of(a, &traffic->flow[it.flow], it.flow, it.target);

		if (margin < least) {
			least = margin;
			*nearest = it;
		}
	}
	return least;
}

bool is_too_short(const struct advice *a, const struct traffic *traffic, int index)
{
	return traffic->flow[index].max_loss &&
	       a->replay.flow[index].loss.high > traffic->flow[index].max_loss;
}
