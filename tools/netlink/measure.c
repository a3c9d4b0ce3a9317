// SPDX-License-Identifier: GPL-2.0
/*
 * Counters hold only sums, so they are read often. How the packets vary from
 * one reading to the next gives the burst, and how the bytes vary about what
 * those packets would have at the mean size gives the spread of sizes.
 */
#include <math.h>

#include "measure.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/traffic/fit.h"
#include "totals.h"

#define READ_EVERY_S	0.01
#define SMALL_PACKET	64
#define LARGEST_PACKET	65535

/* Over all readings: of the time t, the packets n and the bytes b since the last. */
struct sums {
	double t, n, b;
	double tt, nt, nn, bn, bb;
};

static void add_reading(struct sums *sums, double t, double n, double b)
{
	sums->t += t;
	sums->n += n;
	sums->b += b;
	sums->tt += t * t;
	sums->nt += n * t;
	sums->nn += n * n;
	sums->bn += b * n;
	sums->bb += b * b;
}

/* Small packets and large ones, with the mean and the variance that were seen. */
static void fit_sizes(const struct sums *sums, struct size_law *law)
{
	double mean = sums->b / sums->n;
	double variance = (sums->bb - 2 * mean * sums->bn + mean * mean * sums->nn) / sums->n;
	double large = mean;

	if (mean > SMALL_PACKET + 1 && variance > 0)
		large = fmin(mean + variance / (mean - SMALL_PACKET), LARGEST_PACKET);
	*law = (struct size_law){ .nr_mix = 1, .mix = { { fmax(round(mean), 1), 1 } } };
	if (large > mean + 1) {
		large = round(large);
		law->nr_mix = 2;
		law->mix[0].bytes = SMALL_PACKET;
		law->mix[0].share = large - mean;
		law->mix[1].bytes = large;
		law->mix[1].share = mean - SMALL_PACKET;
	}
	size_law_finish_mix(law);
}

static void fit_flow(const struct sums *sums, u32 band, u32 color, struct flow *flow)
{
	double rate = sums->n / sums->t;
	double squares = sums->nn - 2 * rate * sums->nt + rate * rate * sums->tt;

	flow->name = format_text("band%u-%s", band, tl_color_names[color]);
	flow->dscp = -1;
	flow->band = band;
	flow->color = color;
	flow->rate = 8 * sums->b / sums->t;
	flow->burst = burst_of_dispersion(squares / sums->n);
	fit_sizes(sums, &flow->size);
}

/* Leaves the last reading in @device. */
static int follow(const char *name, double seconds, struct device *device, struct sums *sums,
		  struct tl_error *err)
{
	int status = device_read_twolevel(name, device, err);
	double start = clock_seconds(), last = start, now;
	struct totals growth;
	u32 band, color;

	for (; !status && last < start + seconds; last = now) {
		progress("measuring", (last - start) / seconds);
		sleep_until(last + READ_EVERY_S);
		status = device_read_growth(name, device, &growth, err);
		now = clock_seconds();
		for_each_class(band, color, TL_BANDS)
			add_reading(&sums[TL_CLASS(band, color)], now - last,
				    growth.class[band][color].offered_packets,
				    growth.class[band][color].offered_bytes);
	}
	progress_end();
	if (!status && !device->nr_twolevel)
		return tl_fail(err, "the qdisc on %s was removed while it was measured", name);
	return status;
}

/* Of several qdiscs, those of the one with the most bands, and the rate of all. */
static void take_settings(const char *name, const struct device *device,
			  struct tl_settings *settings)
{
	struct totals totals;
	int i = 0;

	device_totals(device, NULL, &totals);
	while (device->qdisc[i].settings.bands != totals.bands)
		i++;
	*settings = device->qdisc[i].settings;
	if (totals.rate)
		settings->rate = min_t(u64, totals.rate, TC_TWOLEVEL_MAX_RATE);
	if (device->nr_twolevel > 1)
		warning("%s has %d twolevel qdiscs, each with a buffer of its own: "
			"their traffic is added up, as if they were one",
			name, device->nr_twolevel);
}

int device_measure(const char *name, double seconds, struct traffic *traffic,
		   struct tl_settings *settings, struct tl_error *err)
{
	struct sums sums[TL_CLASSES] = {};
	struct device device = {};
	int status = follow(name, seconds, &device, sums, err);
	u32 band, color;

	if (!status)
		take_settings(name, &device, settings);
	device_free(&device);
	if (status)
		return -1;

	*traffic = (struct traffic){ .flow = allocate(TL_CLASSES, sizeof(*traffic->flow)) };
	for_each_class(band, color, settings->bands)
		if (sums[TL_CLASS(band, color)].b)
			fit_flow(&sums[TL_CLASS(band, color)], band, color,
				 &traffic->flow[traffic->nr_flows++]);
	if (traffic->nr_flows)
		return 0;
	traffic_free(traffic);
	return tl_fail(err, "no packet came to the qdisc on %s in %g s: measure while it is busy",
		       name, seconds);
}
