// SPDX-License-Identifier: GPL-2.0
/*
 * The capture is played twice: for each mark's rate and sizes, and then through
 * FIFOs whose speeds follow from that rate.
 */
#include <math.h>

#include "fit.h"
#include "sizes.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/base/text.h"

/* The burst is measured in whole windows: as long as they can be, up to
 * LONGEST_WINDOW_NS, while there are enough. Longer ones overrule them if they
 * clearly show more, as when a burst takes a while. The finest hold one packet each.
 */
enum { USUAL, LONGER, FINEST, SCALES };

#define LONGEST_WINDOW_NS	50e6
#define ENOUGH_WINDOWS		4096
#define TIMES_LONGER		16
#define CLEAR_GROWTH		1.5

#define PACKETS_PER_PROGRESS	65536

/* Half the mean square of the step from one window to the next stands for the
 * variance, so that a call that starts or ends is no burst.
 */
struct windows {
	u64 nr;
	double per_ns;
	u64 number;		/* of the one that is being filled */
	double packets, before;	/* in that, and in the one before */
	double squares;
};

struct tally {
	u64 packets, bytes;	/* of segments, if giants are split */
	struct sizes sizes;
	struct windows windows[SCALES];
	struct fifos *fifos;
};

struct job {
	const struct capture *capture;
	const struct capture_counts *counts;
	bool split;
	struct tally *tally;	/* by mark */
};

static void move_to_window(struct windows *w, u64 number)
{
	if (number == w->number)
		return;
	if (w->number)
		w->squares += pow(w->packets - w->before, 2);
	w->before = w->packets;
	if (number > w->number + 1) {
		w->squares += pow(w->packets, 2);
		w->before = 0;
	}
	w->number = number;
	w->packets = 0;
}

static void count(const struct job *job)
{
	struct capture_player player = { job->capture };
	struct capture_packet packet;
	u32 len;

	while (capture_next(&player, &packet)) {
		struct tally *tally = &job->tally[packet.mark];

		while ((len = take_segment(&packet, job->split))) {
			sizes_add(&tally->sizes, len);
			tally->packets++;
			tally->bytes += len;
		}
	}
}

static void prepare(struct tally *tally, double ns)
{
	struct windows *w = tally->windows;

	w[USUAL].nr = fmax(ns / LONGEST_WINDOW_NS, ENOUGH_WINDOWS);
	w[LONGER].nr = w[USUAL].nr / TIMES_LONGER;
	w[FINEST].nr = max(tally->packets, w[USUAL].nr);
	for (int scale = 0; scale < SCALES; scale++)
		w[scale].per_ns = w[scale].nr / ns;
	if (tally->packets >= FEWEST_JUDGED)
		tally->fifos = fifos_new(tally->bytes / ns);
}

static void offer(struct tally *tally, double time, u32 len)
{
	for (struct windows *w = tally->windows; w < tally->windows + SCALES; w++) {
		move_to_window(w, min_t(u64, (s64)(time * w->per_ns), w->nr - 1));
		w->packets++;
	}
	if (tally->fifos)
		fifos_offer(tally->fifos, time, len);
}

static void follow(const struct job *job)
{
	struct capture_player player = { job->capture };
	struct capture_packet packet;
	u32 len;

	for (u32 mark = 0; mark < job->counts->nr_marks; mark++)
		prepare(&job->tally[mark], job->counts->ns);
	while (capture_next(&player, &packet)) {
		while ((len = take_segment(&packet, job->split)))
			offer(&job->tally[packet.mark], packet.time, len);
		if (unlikely(player.packets % PACKETS_PER_PROGRESS == 1))
			progress("fitting", (double)player.packets / job->counts->packets);
	}
}

/* Returns whether the windows of all lengths agree on it. */
static bool find_burst(struct tally *tally, double *burst)
{
	struct dispersion at[SCALES];

	for (int scale = 0; scale < SCALES; scale++) {
		struct windows *w = &tally->windows[scale];

		move_to_window(w, w->nr);
		at[scale] = (struct dispersion){ w->squares / 2 / tally->packets, w->nr,
						 tally->packets };
	}
	*burst = burst_of(at[USUAL]);
	if (*burst > 1 && burst_of(at[LONGER]) > CLEAR_GROWTH * *burst)
		*burst = burst_of(at[LONGER]);
	return are_alike(at[USUAL], at[LONGER]) && are_alike(at[USUAL], at[FINEST]);
}

/* "ef", "dscp4", "pcp5de", "arp". */
static char *mark_name(const struct tl_config *config, u32 key)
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
	return format_text("%s%s", prefix, text.s);
}

static void fit_mark(const struct job *job, const struct tl_config *config, u32 index,
		     struct flow *flow, struct flow_fit *fit)
{
	const struct capture_mark *mark = &job->counts->mark[index];
	bool by_dscp = config->settings.classify == TC_TWOLEVEL_CLASSIFY_DSCP;
	struct tally *tally = &job->tally[index];
	bool may_be_bursts;

	flow->name = mark_name(config, mark->key);
	flow->dscp = by_dscp && mark->key < TL_DSCPS ? (int)mark->key : -1;
	flow->band = tl_band_of(config->class_of[mark->key]);
	flow->color = tl_color_of(config->class_of[mark->key]);
	flow->rate = 8.0 * tally->bytes * NSEC_PER_SEC / job->counts->ns;
	sizes_fit(&tally->sizes, &flow->size);

	*fit = (struct flow_fit){ mark->packets, mark->bytes };
	may_be_bursts = find_burst(tally, &fit->burst);
	if (tally->fifos) {
		fit->seen.packets = tally->packets;
		fifos_losses(tally->fifos, &fit->seen.lost);
		free(tally->fifos);
	}
	fit_arrivals(flow, fit, may_be_bursts ? AS_FITS_BEST : AS_SPELLS);
}

/* A table is most often for a link that splits giants, so that is what no rate means. */
static bool splits(const struct tl_config *config)
{
	return config->split_gso ||
	       (!config->settings.rate && config->settings.split_gso == TC_TWOLEVEL_SPLIT_AUTO);
}

void capture_fit(struct capture *capture, const struct tl_config *config, struct traffic *traffic,
		 struct fit *fit)
{
	const struct capture_counts *counts = capture_counts(capture);
	struct flow_fit *fits = allocate(counts->nr_marks, sizeof(*fits));
	struct job job = {
		capture, counts, splits(config), allocate(counts->nr_marks, sizeof(*job.tally)),
	};

	count(&job);
	follow(&job);
	*traffic = (struct traffic){
		.flow = allocate(counts->nr_marks, sizeof(*traffic->flow)),
		.nr_flows = counts->nr_marks,
		.capture = capture,
	};
	for (u32 i = 0; i < counts->nr_marks; i++)
		fit_mark(&job, config, i, &traffic->flow[i], &fits[i]);
	progress_end();
	free(job.tally);
	if (fit)
		*fit = (struct fit){ (double)counts->ns / NSEC_PER_SEC, fits };
	else
		free(fits);
}
