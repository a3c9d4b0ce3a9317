// SPDX-License-Identifier: GPL-2.0
/*
 * Counters hold only sums, so they are read often, and the readings are spooled.
 * How the bytes vary about what the packets would have at the mean size gives the
 * spread of sizes. If the packets vary alike over short times and long, they come
 * in bursts; if not, spells are fitted to what FIFOs lose of the readings.
 */
#include <math.h>

#include "measure.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/base/text.h"
#include "tools/capture/spool.h"
#include "totals.h"

/* What happens between two readings is lost, so a busy qdisc is read more often. */
#define LONGEST_GAP_S		0.01
#define SHORTEST_GAP_S		0.001
#define PACKETS_PER_READING	8

#define SMALL_PACKET	64
#define LARGEST_PACKET	65535

#define SCALES		4
#define SCALE_SHIFT	4
#define FEWEST_WINDOWS	25

/* A spool's data: what a class was offered. A record of NO_CLASS ends each reading. */
union offered {
	u64 data;
	struct {
		u64 class:6, packets:25, bytes:33;
	};
};

#define NO_CLASS	TL_CLASSES

/* Of the time t, the packets n and the bytes b in each window. */
struct sums {
	double windows, t, n, b;
	double tt, nt, nn, bn, bb;
	struct {
		double t, n, b;
	} open;			/* the window that is being filled */
};

struct measurement {
	struct spool spool;
	u64 readings;
	struct sums sums[TL_CLASSES][SCALES];	/* windows of 1, 16, ... readings */
	struct fifos *fifos[TL_CLASSES];
};

static void add_reading(struct sums *sums, double t, double n, double b, bool closes)
{
	t = sums->open.t += t;
	n = sums->open.n += n;
	b = sums->open.b += b;
	if (!closes)
		return;
	*sums = (struct sums){
		sums->windows + 1, sums->t + t, sums->n + n, sums->b + b, sums->tt + t * t,
		sums->nt + n * t, sums->nn + n * n, sums->bn + b * n, sums->bb + b * b,
	};
}

static int keep_reading(struct measurement *m, const struct totals *growth, double t, double time,
			struct tl_error *err)
{
	const union offered end = { .class = NO_CLASS };
	struct record record = { time * NSEC_PER_SEC };
	u32 band, color;

	m->readings++;
	for_each_class(band, color, TL_BANDS) {
		const struct tc_twolevel_counters *c = &growth->class[band][color];
		union offered offered = {
			.class = TL_CLASS(band, color),
			.packets = min_t(u64, c->offered_packets, BIT(25) - 1),
			.bytes = min_t(u64, c->offered_bytes, BIT_ULL(33) - 1),
		};

		for (int scale = 0; scale < SCALES; scale++)
			add_reading(&m->sums[offered.class][scale], t, c->offered_packets,
				    c->offered_bytes, !(m->readings % BIT(scale * SCALE_SHIFT)));
		record.data = offered.data;
		if (offered.packets && spool_add(&m->spool, record, err))
			return -1;
	}
	record.data = end.data;
	return spool_add(&m->spool, record, err);
}

/* Leaves the last reading in @device. */
static int follow(const char *name, double seconds, struct device *device, struct measurement *m,
		  struct tl_error *err)
{
	int status = device_read_twolevel(name, device, err);
	double start = clock_seconds(), last = start, now, gap = LONGEST_GAP_S;
	struct totals growth;

	for (; !status && last < start + seconds; last = now) {
		double most = 1;

		progress("measuring", (last - start) / seconds);
		sleep_until(last + gap);
		status = device_read_growth(name, device, &growth, err);
		now = clock_seconds();
		status = status ?: keep_reading(m, &growth, now - last, now - start, err);
		for (u32 class = 0; class < TL_CLASSES; class++)
			most = fmax(most, m->sums[class]->n);
		gap = clamp_t(double, PACKETS_PER_READING * (now - start) / most, SHORTEST_GAP_S,
			      LONGEST_GAP_S);
	}
	progress_end();
	spool_finish(&m->spool);
	if (!status && !device->nr_twolevel)
		return tl_fail(err, "the qdisc on %s was removed while it was measured", name);
	return status;
}

/* A link sends fewer packets while they are larger, so it goes by the latest size. */
static void run_fifos(struct measurement *m)
{
	struct spool_reader reader = { &m->spool };
	double packets[TL_CLASSES] = {}, size[TL_CLASSES] = {};
	struct record record;

	for (u64 last = 0; spool_next(&reader, &record);) {
		union offered offered = { record.data };

		if (offered.class != NO_CLASS) {
			packets[offered.class] = offered.packets;
			size[offered.class] = (double)offered.bytes / offered.packets;
			continue;
		}
		for (u32 class = 0; class < TL_CLASSES; class++) {
			const struct sums *all = m->sums[class];
			double bytes = all->b / all->t * (record.stamp - last) / NSEC_PER_SEC;

			if (m->fifos[class] && size[class])
				fifos_pour(m->fifos[class], packets[class], bytes / size[class]);
			packets[class] = 0;
		}
		last = record.stamp;
	}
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

static struct dispersion dispersion(const struct sums *sums)
{
	double rate = sums->n / sums->t;
	double squares = sums->nn - 2 * rate * sums->nt + rate * rate * sums->tt;

	return (struct dispersion){ squares / fmax(sums->n, 1), sums->windows, sums->n };
}

static bool comes_in_bursts(const struct sums *sums)
{
	for (int scale = 1; scale < SCALES && sums[scale].windows >= FEWEST_WINDOWS; scale++)
		if (!are_alike(dispersion(sums), dispersion(sums + scale)))
			return false;
	return true;
}

static void fit_class(const struct measurement *m, u32 class, struct flow *flow,
		      struct flow_fit *fit)
{
	const struct sums *sums = m->sums[class];

	flow->dscp = -1;
	flow->band = tl_band_of(class);
	flow->color = tl_color_of(class);
	flow->name = format_text("band%u-%s", flow->band, tl_color_names[flow->color]);
	flow->rate = 8 * sums->b / sums->t;
	fit_sizes(sums, &flow->size);

	*fit = (struct flow_fit){ sums->n, sums->b, burst_of(dispersion(sums)) };
	if (m->fifos[class]) {
		fit->seen.packets = sums->n;
		fifos_losses(m->fifos[class], &fit->seen.lost);
	}
	fit_arrivals(flow, fit, comes_in_bursts(sums) ? AS_BURSTS : AS_SPELLS);
}

static void fit_classes(struct measurement *m, u32 bands, struct traffic *traffic, struct fit *fit)
{
	u32 band, color;

	for (u32 class = 0; class < TL_CLASSES; class++)
		if (m->sums[class]->n >= FEWEST_JUDGED)
			m->fifos[class] = fifos_new(1);
	run_fifos(m);
	*traffic = (struct traffic){ .flow = allocate(TL_CLASSES, sizeof(*traffic->flow)) };
	*fit = (struct fit){ m->sums[0]->t, allocate(TL_CLASSES, sizeof(*fit->flow)) };
	for_each_class(band, color, bands) {
		if (!m->sums[TL_CLASS(band, color)]->b)
			continue;
		fit_class(m, TL_CLASS(band, color), &traffic->flow[traffic->nr_flows],
			  &fit->flow[traffic->nr_flows]);
		traffic->nr_flows++;
	}
	for (u32 class = 0; class < TL_CLASSES; class++)
		free(m->fifos[class]);
}

/* Of several qdiscs, those of the one with the most bands, and the rate of all. */
static void take_settings(const char *name, const struct device *device,
			  struct tl_settings *settings)
{
	struct totals totals;
	int i = 0;

	device_totals(device, NULL, &totals);
	while (device->qdisc[i].settings->bands != totals.bands)
		i++;
	*settings = *device->qdisc[i].settings;
	if (totals.rate)
		settings->rate = min_t(u64, totals.rate, TC_TWOLEVEL_MAX_RATE);
	if (device->nr_twolevel > 1)
		warning("%s has %d twolevel qdiscs, each with a buffer of its own: "
			"their traffic is added up, as if they were one",
			name, device->nr_twolevel);
}

int device_measure(const char *name, double seconds, struct traffic *traffic,
		   struct tl_settings *settings, struct fit *fit, struct tl_error *err)
{
	struct measurement m = {};
	struct device device = {};
	struct fit found = {};
	int status = follow(name, seconds, &device, &m, err);

	if (!status) {
		take_settings(name, &device, settings);
		fit_classes(&m, settings->bands, traffic, &found);
	}
	device_free(&device);
	spool_free(&m.spool);
	if (!status && !traffic->nr_flows) {
		traffic_free(traffic);
		status = tl_fail(err, "no packet came to the qdisc on %s in %g s: "
				 "measure while it is busy", name, seconds);
	}
	if (fit && !status)
		*fit = found;
	else
		free(found.flow);
	return status;
}
