// SPDX-License-Identifier: GPL-2.0
/* Bringing lanes to their steady state, and telling whether they are in it. */
#include "lane.h"

#define DEEP		10000	/* packets */

/* A drift counts if it is so many packets, this part of a run, and so many standard errors. */
#define LEAST_DRIFT	20
#define DRIFT_SHARE	2e-4
#define DRIFT_ERRORS	5

/* Of the sources that have lost nothing in @lane, or of all. */
static double unchecked_load(const struct sources *s, const struct tl_config *config,
			     const struct lane *lane)
{
	double rate = 0;

	for (u32 i = 0; i < s->nr_finite; i++)
		if (!lane || !lane->link.tally.flow[i].lost)
			rate += wire_rate(s->source[i].flow, &config->settings) *
				s->source[i].rate / s->source[i].flow->rate;
	return rate / 8 / config->settings.rate;
}

bool fills_slowly(const struct sources *s, const struct tl_config *config)
{
	return config->limit / (config->bytes ? s->mean_size : 1) > DEEP &&
	       (s->nr > s->nr_finite || unchecked_load(s, config, NULL) >= 1);
}

/* An overload of 1% takes a hundred buffers' worth of packets to fill one. With
 * the link held up it takes one.
 */
static void fill(struct lane *lane, u32 index, void *unused)
{
	struct link *link = &lane->link;

	link->state.free_at = INFINITY;
	while (unchecked_load(lane->sources, link->config, lane) >= 1 &&
	       lane->work < 2 * TC_TWOLEVEL_MAX_PACKETS)
		for (u64 until = lane->work + DEEP / 10; lane->work < until;)
			lane_step(lane);
	link->state.free_at = link->state.now;
}

/* Have the lanes agreed on a way in which a band's queue moves? */
static bool drifts(const struct lanes *lanes, u32 band)
{
	double sum = 0, squares = 0, mean;

	for (const struct lane *lane = lanes->lane; lane < lanes->lane + lanes->nr; lane++) {
		sum += lane->link.tally.band[band].grown;
		squares += pow(lane->link.tally.band[band].grown, 2);
	}
	mean = fabs(sum) / lanes->nr;
	return mean > LEAST_DRIFT + DRIFT_SHARE * lanes->lane->work &&
	       mean > DRIFT_ERRORS * sqrt(fmax(squares / lanes->nr - mean * mean, 0) /
					  (lanes->nr - 1));
}

static bool has_moved(const struct lanes *lanes, struct figure queue[TL_BANDS], bool surely)
{
	bool moved = false;

	for (u32 band = 0; band < TL_BANDS; band++) {
		struct figure now = lanes_queue(lanes, band), before = queue[band];

		moved |= drifts(lanes, band) ||
			 (now.value > 1.05 * before.value + 0.25 &&
			  now.low > (surely ? 1.25 * before.high : before.value));
		queue[band] = now;
	}
	return moved;
}

void lanes_settle(const struct lanes *lanes, u64 first, u64 longest, const char *what,
		  struct figure queue[TL_BANDS])
{
	const struct lane *lane = lanes->lane;

	if (fills_slowly(lane->sources, lane->link.config)) {
		double load = unchecked_load(lane->sources, lane->link.config, NULL);

		lanes_each(lanes, fill, NULL);
		/* The packets that filled it came too fast to have true waits. */
		first = fmax(first, fmin(1.1 * load * lane->link.state.pool_used, longest));
	}
	do {
		lanes_run(lanes, first, what);
		first *= 2;
	} while (has_moved(lanes, queue, false) && first <= longest);
}

bool lanes_unsettled(const struct lanes *lanes, struct figure queue[TL_BANDS])
{
	return has_moved(lanes, queue, true);
}
