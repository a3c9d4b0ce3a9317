// SPDX-License-Identifier: GPL-2.0
/*
 * Fits a flow to each mark of a capture, in one pass and in constant memory.
 *
 * Sizes are tallied in narrow bins, which are then merged into a mix that keeps
 * the mean, to half a byte, and as much of the variance as it can.
 *
 * The burst comes from the packets counted in windows of time: for geometric
 * bursts at Poisson instants, their variance is (2 x burst - 1) times their
 * mean, whatever the window. The gaps between packets would say the same of
 * such traffic, but one pause in a call would make voice look wildly bursty.
 */
#include <math.h>

#include "fit.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

/* A bin for each size up to EXACT_SIZES, and wider ones beyond. */
#define EXACT_SIZES	2048
#define WIDE_BIN	512
#define SIZE_BINS	(EXACT_SIZES + LONGEST_PACKET / WIDE_BIN + 1)
#define FITTED_SIZES	8

/* Windows of 16 us to 67 ms. The longest of which there are enough gives a close
 * estimate. Fewer and longer ones overrule it if they clearly show more.
 */
#define SCALES		7
#define WINDOW_SHIFT(scale)	(14 + 2 * (scale))
#define ENOUGH_WINDOWS	1000
#define FEWEST_WINDOWS	100
#define CLEAR_GROWTH	1.5

#define PACKETS_PER_PROGRESS	65536

struct size_bin {
	u64 packets, bytes;
};

struct tally {
	u64 latest;			/* ns; when the last packet came */
	u64 in_window[SCALES];		/* packets in the window that holds @latest */
	u64 pairs[SCALES];		/* of packets that shared a window */
	struct size_bin size[SIZE_BINS];
};

struct fit {
	struct tally *tally[TL_MAP_SIZE];	/* by key; NULL until it is seen */
	u64 time;				/* ns; of the last packet */
	int scale;				/* shorter windows are no longer needed */
};

static void count(struct fit *fit, const struct capture_packet *packet)
{
	struct tally *tally = fit->tally[packet->key];
	u32 len = packet->len;
	struct size_bin *bin;
	u64 changed;

	if (unlikely(!tally)) {
		tally = allocate(1, sizeof(*tally));
		fit->tally[packet->key] = tally;
	}
	bin = &tally->size[len < EXACT_SIZES ? len : EXACT_SIZES + len / WIDE_BIN];
	bin->packets++;
	bin->bytes += len;

	fit->time = packet->time;
	while (fit->scale < SCALES - 1 &&
	       fit->time >> WINDOW_SHIFT(fit->scale + 1) >= ENOUGH_WINDOWS)
		fit->scale++;
	changed = tally->latest ^ packet->time;
	tally->latest = packet->time;
	for (int scale = fit->scale; scale < SCALES; scale++) {
		u64 earlier = changed >> WINDOW_SHIFT(scale) ? 0 : tally->in_window[scale];

		tally->pairs[scale] += earlier;
		tally->in_window[scale] = earlier + 1;
	}
}

static u64 windows(const struct fit *fit, int scale)
{
	return (fit->time >> WINDOW_SHIFT(scale)) + 1;
}

/* The variance of the packets in a window, over their mean. */
static double dispersion(const struct fit *fit, const struct tally *tally, double packets,
			 int scale)
{
	return 2.0 * tally->pairs[scale] / packets + 1 - packets / windows(fit, scale);
}

static double fit_burst(const struct fit *fit, const struct tally *tally, double packets)
{
	double found = dispersion(fit, tally, packets, fit->scale);

	for (int scale = fit->scale + 1; scale < SCALES; scale++) {
		double longer = dispersion(fit, tally, packets, scale);

		if (windows(fit, scale) >= FEWEST_WINDOWS && longer > CLEAR_GROWTH * found)
			found = longer;
	}
	return burst_of_dispersion(found);
}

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

/* Ward's method: merges the cheapest neighbours until few are left. Ruins @bin. */
static void fit_sizes(struct size_bin *bin, struct size_law *law)
{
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

struct tl_text mark_name(const struct tl_config *config, u32 key)
{
	u32 classify = config->settings.classify;
	struct tl_text text;
	const char *prefix = "";

	if (key >= TL_KEY_FALLBACK) {
		classify = TC_TWOLEVEL_CLASSIFY_DSCP;
		key -= TL_KEY_FALLBACK;
	}
	text = tl_key_text(classify, key);
	if (text.s[0] >= '0' && text.s[0] <= '9')
		prefix = tl_classify_names[classify];
	return text_of("%s%s", prefix, text.s);
}

static void make_flows(const struct fit *fit, const struct tl_config *config,
		       struct traffic *traffic, const struct capture_counts *counts)
{
	bool by_dscp = config->settings.classify == TC_TWOLEVEL_CLASSIFY_DSCP;

	traffic->flow = allocate(TL_MAP_SIZE, sizeof(*traffic->flow));
	traffic->nr_flows = 0;
	for (u32 key = 0; key < TL_MAP_SIZE; key++) {
		struct flow *flow = &traffic->flow[traffic->nr_flows];

		if (!fit->tally[key])
			continue;
		flow->name = format_text("%s", mark_name(config, key).s);
		flow->dscp = by_dscp && key < TL_DSCPS ? (int)key : -1;
		flow->band = tl_band_of(config->class_of[key]);
		flow->color = tl_color_of(config->class_of[key]);
		flow->rate = 8.0 * counts->mark[key].bytes / counts->seconds;
		flow->burst = fit_burst(fit, fit->tally[key], counts->mark[key].packets);
		fit_sizes(fit->tally[key]->size, &flow->size);
		traffic->nr_flows++;
	}
}

static void add_up(const struct fit *fit, struct capture_counts *counts)
{
	memset(counts, 0, sizeof(*counts));
	counts->seconds = (double)fit->time / NSEC_PER_SEC;
	for (u32 key = 0; key < TL_MAP_SIZE; key++) {
		for (int i = 0; fit->tally[key] && i < SIZE_BINS; i++) {
			counts->mark[key].packets += fit->tally[key]->size[i].packets;
			counts->mark[key].bytes += fit->tally[key]->size[i].bytes;
		}
		counts->packets += counts->mark[key].packets;
		counts->bytes += counts->mark[key].bytes;
	}
}

int capture_fit(const char *path, const struct tl_config *config, struct traffic *traffic,
		struct capture_counts *counts, struct tl_error *err)
{
	struct capture *capture = capture_open(path, config, err);
	struct capture_counts own_counts;
	struct capture_packet packet;
	struct fit fit = {};
	int status;

	if (!capture)
		return -1;
	for (u32 n = 0; (status = capture_next(capture, &packet, err)) > 0; n++) {
		count(&fit, &packet);
		/* Of a pipe, nobody can say how much has been read. */
		if (unlikely(n % PACKETS_PER_PROGRESS == 0) && (!n || capture_done(capture)))
			progress("reading the capture", capture_done(capture));
	}
	progress_end();
	if (!status)
		capture_warn(capture);
	capture_close(capture);

	counts = counts ?: &own_counts;
	add_up(&fit, counts);
	if (!status && !counts->packets)
		status = tl_fail(err, "%s holds no packets", input_name(path));
	if (!status && !fit.time)
		status = tl_fail(err, "%s spans no time, so it shows no rate: capture for longer",
				 input_name(path));
	if (!status) {
		make_flows(&fit, config, traffic, counts);
		traffic->capture = path;
	}
	for (u32 key = 0; key < TL_MAP_SIZE; key++)
		free(fit.tally[key]);
	return status;
}

void capture_flows_by_key(const struct traffic *traffic, const struct tl_config *config,
			  int flow_of[TL_MAP_SIZE])
{
	for (u32 key = 0; key < TL_MAP_SIZE; key++) {
		struct tl_text name = mark_name(config, key);

		flow_of[key] = -1;
		if (key < TL_KEY_FALLBACK && !tl_map_has_key(config->settings.classify, key))
			continue;
		for (int i = 0; i < traffic->nr_flows; i++)
			if (!strcmp(traffic->flow[i].name, name.s))
				flow_of[key] = i;
	}
}
