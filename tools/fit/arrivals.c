// SPDX-License-Identifier: GPL-2.0
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "arrivals.h"

#define CLEAR_SIGMAS	4
#define LEAST_BURST	1.02

#define FEWEST_SIMULATED	20000	/* packets */
#define MOST_SIMULATED		200000

/* Seven parameters fit a flow's chance ups and downs better than one does. So
 * a burst is as good as spells if it is nearly as good; the nearer, the more packets.
 */
#define NEARLY		0.1
#define CHANCE		8

#define TELLING_LOSS	1e-3
#define TELLING_PACKETS	10
#define WORST_RATIO	1e6

double burst_of(double dispersion, double windows, double packets)
{
	double burst = (dispersion + 1) / 2;

	if (dispersion < 1 + CLEAR_SIGMAS * sqrt(3 / windows + 1 / packets) || burst < LEAST_BURST)
		return 1;
	return fmin(burst, MAX_BURST);
}

static bool bursts_will_do(const struct flow_fit *fit, const struct losses *of_bursts)
{
	const struct evidence *seen = &fit->seen;

	return misfit(seen, of_bursts) <
	       misfit(seen, &fit->model) + NEARLY + CHANCE / sqrt(seen->packets);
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

void fit_arrivals(struct flow *flow, struct flow_fit *fit, enum arrivals as)
{
	u64 simulated = clamp_t(double, fit->seen.packets, FEWEST_SIMULATED, MOST_SIMULATED);
	struct losses of_bursts = {};

	flow->burst = fit->burst;
	if (!fit->seen.packets)
		return;
	if (as != AS_SPELLS)
		fifos_simulate(flow, simulated, &of_bursts);
	if (as != AS_BURSTS)
		fit_spells(&fit->seen, flow, &fit->model);
	if (as == AS_BURSTS ||
	    (as == AS_FITS_BEST && flow->nr_spells > 1 && bursts_will_do(fit, &of_bursts))) {
		flow->nr_spells = 0;
		fit->model = of_bursts;
	} else {
		flow->burst = 1;
	}
	find_ratios(fit);
}
