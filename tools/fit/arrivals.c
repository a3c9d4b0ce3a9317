// SPDX-License-Identifier: GPL-2.0
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "arrivals.h"

#define CLEAR_SIGMAS	4
#define LEAST_BURST	1.02
#define ALIKE		0.1

#define RUNS		6
#define LONGEST_RUN	16384	/* packets */
#define CHANCE		2.5	/* times the misfit of a run */
#define NEAR_ENOUGH	0.05

#define TELLING_LOSS	1e-3
#define TELLING_PACKETS	10
#define WORST_RATIO	1e6

double burst_of(struct dispersion d)
{
	double burst = (d.value + 1) / 2;

	if (d.value < 1 + CLEAR_SIGMAS * sqrt(3 / d.windows + 1 / d.packets) || burst < LEAST_BURST)
		return 1;
	return fmin(burst, MAX_BURST);
}

/* Chance decides which bursts share a window, but their sizes are the same for both. */
bool are_alike(struct dispersion a, struct dispersion b)
{
	double sigma = sqrt(3 / a.windows + 3 / b.windows);

	return a.value > 0.5 && b.value > 0.5 &&
	       fabs(log(a.value / b.value)) < ALIKE + CLEAR_SIGMAS * sigma;
}

/* Sets @mean to the loss of the flow's bursts. Returns how far from that they
 * would come by chance, in as many @packets as were seen.
 */
static double simulate_bursts(const struct flow *flow, double packets, struct losses *mean)
{
	double length = fmin(packets, LONGEST_RUN), squares = 0;
	struct evidence run[RUNS];
	u64 random = 0;

	for (int i = 0; i < RUNS; i++) {
		run[i].packets = packets;
		fifos_simulate(flow, length, &random, &run[i].lost);
		for (int load = 0; load < FIFO_LOADS; load++)
			for (int limit = 0; limit < FIFO_LIMITS; limit++)
				mean->at[load][limit] += run[i].lost.at[load][limit] / RUNS;
	}
	for (int i = 0; i < RUNS; i++)
		squares += pow(misfit(&run[i], mean), 2);
	return sqrt(squares / (RUNS - 1) * (length / packets + 1.0 / RUNS));
}

static void find_ratios(struct flow_fit *fit)
{
	double ratio[FIFO_LOADS * FIFO_LIMITS];
	int nr = 0;

	for (int load = 0; load < FIFO_LOADS; load++) {
		for (int limit = 0; limit < FIFO_LIMITS; limit++) {
			double seen = fit->seen.lost.at[load][limit];
			double model = fmax(fit->model.at[load][limit], seen / WORST_RATIO);

			if (seen > TELLING_LOSS && seen * fit->seen.packets >= TELLING_PACKETS)
				ratio[nr++] = fmax(model / seen, seen / model);
		}
	}
	if (!nr)
		return;
	fit->worst_ratio = gsl_stats_max(ratio, 1, nr);
	fit->median_ratio = gsl_stats_median(ratio, 1, nr);
}

/* Seven parameters would fit a flow's chance ups and downs better than one does.
 * So bursts are kept if they miss by no more than chance would.
 */
static bool bursts_will_do(const struct flow *flow, struct flow_fit *fit)
{
	double chance = simulate_bursts(flow, fit->seen.packets, &fit->model);

	return !is_steady(&fit->seen) &&
	       misfit(&fit->seen, &fit->model) < CHANCE * chance + NEAR_ENOUGH;
}

void fit_arrivals(struct flow *flow, struct flow_fit *fit, enum arrivals as)
{
	flow->burst = fit->burst;
	if (!fit->seen.packets)
		return;
	if (as == AS_BURSTS) {
		simulate_bursts(flow, fit->seen.packets, &fit->model);
	} else if (as == AS_SPELLS || !bursts_will_do(flow, fit)) {
		flow->burst = 1;
		fit_spells(&fit->seen, flow, &fit->model);
	}
	find_ratios(fit);
}
