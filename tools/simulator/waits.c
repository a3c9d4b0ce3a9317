// SPDX-License-Identifier: GPL-2.0
/* A flow's own waits, from the tallies of the lanes: their mean, and their 99.9th percentile. */
#include "lane.h"

#define PEAK_TAIL	0.001

static const struct flow_tally *tally_of(const struct lanes *lanes, u32 lane, u32 source)
{
	return &lanes->lane[lane].link.tally.flow[source];
}

/* The ns that @count of the waits are above. */
static double wait_above(const double waits[WAIT_BINS], double count, u32 *bin)
{
	for (*bin = WAIT_BINS - 1; *bin && waits[*bin] < count; --*bin)
		count -= waits[*bin];
	if (!*bin)
		return 0;
	return ldexp(1 + (*bin % WAIT_OCTAVE + 1 - count / waits[*bin]) / WAIT_OCTAVE,
		     *bin / WAIT_OCTAVE) - 1;
}

/* The lanes differ in how many waits reach the percentile's bin. That gives the interval. */
static struct figure peak_wait(const struct lanes *lanes, u32 source, double sent)
{
	double waits[WAIT_BINS] = {}, tail = PEAK_TAIL * sent, longest = 0, ns[3], spread;
	struct ratio reached = {};
	u32 first;

	for (u32 i = 0; i < lanes->nr; i++) {
		longest = fmax(longest, tally_of(lanes, i, source)->longest);
		for (u32 bin = 0; bin < WAIT_BINS; bin++)
			waits[bin] += tally_of(lanes, i, source)->waits[bin];
	}
	ns[0] = wait_above(waits, tail, &first);
	for (u32 i = 0; i < lanes->nr; i++) {
		double count = 0;

		for (u32 bin = first; bin < WAIT_BINS; bin++)
			count += tally_of(lanes, i, source)->waits[bin];
		ratio_add(&reached, count, tally_of(lanes, i, source)->sent);
	}
	spread = lanes->nr > 1 ? ratio_figure(&reached).high / ratio_figure(&reached).value : 1;
	ns[1] = wait_above(waits, fmin(tail * spread, sent), &first);
	ns[2] = wait_above(waits, tail / spread, &first);
	for (int i = 0; i < ARRAY_SIZE(ns); i++)
		ns[i] = fmin(ns[i], longest) / NSEC_PER_SEC;
	return (struct figure){ METHOD_SIMULATED, ns[0], ns[1], ns[2] };
}

void lanes_waits(const struct lanes *lanes, u32 source, struct flow_prediction *out)
{
	struct ratio mean = {};

	for (u32 i = 0; i < lanes->nr; i++)
		ratio_add(&mean, tally_of(lanes, i, source)->waited / NSEC_PER_SEC,
			  tally_of(lanes, i, source)->sent);
	if (!mean.below)
		return;
	if (tally_of(lanes, 0, source)->waits)
		out->peak_wait = peak_wait(lanes, source, mean.below);
	if (lanes->nr > 1) {
		out->wait = ratio_figure(&mean);
		return;
	}
	out->wait = figure_of(METHOD_REPLAY, mean.above / mean.below);
	out->peak_wait.method = out->peak_wait.method ? METHOD_REPLAY : METHOD_NONE;
}
