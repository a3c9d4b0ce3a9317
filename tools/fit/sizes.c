// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "sizes.h"

#define FITTED_SIZES	8

static double mean_size(const struct size_bin *bin)
{
	return (double)bin->bytes / bin->packets;
}

/* The sum of squares that is lost if @bin and the next become one. */
static double merging_cost(const struct size_bin *bin)
{
	double apart = mean_size(bin + 1) - mean_size(bin);

	return apart * apart / (1.0 / bin[0].packets + 1.0 / bin[1].packets);
}

/* Ward's method: merges the cheapest neighbours until few are left. */
void sizes_fit(struct sizes *sizes, struct size_law *law)
{
	struct size_bin *bin = sizes->bin;
	int n = 0;

	for (int i = 0; i < SIZE_BINS; i++)
		if (bin[i].packets)
			bin[n++] = bin[i];
	for (; n > FITTED_SIZES; n--) {
		int best = 0;

		for (int i = 1; i < n - 1; i++)
			if (merging_cost(bin + i) < merging_cost(bin + best))
				best = i;
		bin[best].packets += bin[best + 1].packets;
		bin[best].bytes += bin[best + 1].bytes;
		memmove(bin + best + 1, bin + best + 2, (n - best - 2) * sizeof(*bin));
	}
	law->nr_mix = n;
	for (int i = 0; i < n; i++) {
		law->mix[i].bytes = lround(mean_size(bin + i));
		law->mix[i].share = bin[i].packets;
	}
	size_law_finish_mix(law);
}
