// SPDX-License-Identifier: GPL-2.0
#include <pthread.h>
#include <sched.h>

#include "lane.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define WORK_PER_REPORT	BIT(18)	/* of each lane, between calls of progress() */

void *lane_add_feed(struct lane *lane, size_t size, feed_next *next, double due)
{
	struct feed *feed = allocate(1, size);

	*feed = (struct feed){ next, due, size };
	lane->feed[lane->nr_feeds++] = feed;
	return feed;
}

struct feed *lane_advance(struct lane *lane)
{
	struct feed *first = lane->feed[0], *greedy = lane->greedy;
	struct link *link = &lane->link;
	double rewound;

	for (u32 i = 1; i < lane->nr_feeds; i++)
		first = lane->feed[i]->due < first->due ? lane->feed[i] : first;
	if (first->due == AT_ONCE)
		return first;
	while (link_advance(link, first->due))
		if (greedy)
			greedy->next(greedy, lane);
	first->due = AT_ONCE;

	/* A capture keeps its own clock. */
	rewound = lane->sources ? link_rewind(link) : 0;
	for (u32 i = 0; rewound && i < lane->nr_feeds; i++)
		lane->feed[i]->due = fmax(lane->feed[i]->due - rewound, AT_ONCE);
	/* A flood takes a meter's tokens as they come. */
	if (greedy && (link->nr_meters || !link_holds(link)))
		greedy->next(greedy, lane);
	return first;
}

static void copy_feeds(struct lane *lane, char *kept, bool save)
{
	for (u32 i = 0; i < lane->nr_feeds; i++)
		kept = copy_part(kept, lane->feed[i], lane->feed[i]->size, save);
}

size_t lane_save(struct lane *lane, struct snapshot *snapshot)
{
	size_t most = link_state_size(&lane->link);

	for (u32 i = 0; i < lane->nr_feeds; i++)
		most += lane->feed[i]->size;
	if (most > snapshot->room) {
		snapshot->room = most + most / 4;
		snapshot->bytes = resize(snapshot->bytes, snapshot->room);
	}
	snapshot->of_link = link_save(&lane->link, lane->sources->classes, snapshot->bytes);
	copy_feeds(lane, snapshot->bytes + snapshot->of_link, true);
	return snapshot->of_link;
}

void lane_restore(struct lane *lane, const struct snapshot *snapshot)
{
	link_restore(&lane->link, lane->sources->classes, snapshot->bytes);
	copy_feeds(lane, snapshot->bytes + snapshot->of_link, false);
}

void lane_free(struct lane *lane)
{
	while (lane->nr_feeds)
		free(lane->feed[--lane->nr_feeds]);
	link_free(&lane->link);
}

/* A bucket that is asked for more than it earns ends up empty, however deep it is. */
static void drain_meters(struct lane *lane)
{
	const struct sources *s = lane->sources;
	double asked[TL_CLASSES] = {};

	for (u32 i = 0; i < s->nr; i++) {
		u32 best = __ffs64(flow_classes(s->source[i].flow, &lane->link.config->settings));

		asked[best] += s->source[i].flow->flood ? INFINITY : s->source[i].rate / 8;
	}
	for (u32 band = 0; band < lane->link.nr_meters; band++) {
		struct tl_meter *m = &lane->link.meter[band].meter;
		double over = fmax(asked[band] - m->committed.rate, 0);

		if (over)
			m->committed.tokens = 0;
		if (over + asked[TL_CLASS(band, TC_TWOLEVEL_EXCESS)] > m->excess.rate)
			m->excess.tokens = 0;
	}
}

void lanes_init(struct lanes *lanes, u32 nr, const struct sources *sources,
		const struct tl_config *config, u64 seed)
{
	lanes->nr = nr;
	lanes->lane = allocate(nr, sizeof(*lanes->lane));
	for (struct lane *lane = lanes->lane; lane < lanes->lane + nr; lane++) {
		lane->sources = sources;
		lane->random = random_bits(&seed);
		link_init(&lane->link, config, sources->nr);
		feeds_init(lane);
		if (sources->nr_spelled)
			spells_init(lane);
		drain_meters(lane);
	}
}

void lanes_free(struct lanes *lanes)
{
	for (u32 i = 0; i < lanes->nr; i++)
		lane_free(&lanes->lane[i]);
	free(lanes->lane);
}

struct crew {
	const struct lanes *lanes;
	void (*job)(struct lane *lane, u32 index, void *arg);
	void *arg;
	u32 next;
};

static void *take_lanes(void *arg)
{
	struct crew *crew = arg;
	u32 index;

	while ((index = __atomic_fetch_add(&crew->next, 1, __ATOMIC_RELAXED)) < crew->lanes->nr)
		crew->job(&crew->lanes->lane[index], index, crew->arg);
	return NULL;
}

void lanes_each(const struct lanes *lanes, void (*job)(struct lane *lane, u32 index, void *arg),
		void *arg)
{
	struct crew crew = { lanes, job, arg, 0 };
	pthread_t *thread = allocate(lanes->nr, sizeof(*thread));
	u32 wanted = lanes->nr, started = 0;
	cpu_set_t cores;

	if (!sched_getaffinity(0, sizeof(cores), &cores))
		wanted = min_t(u32, wanted, CPU_COUNT(&cores));
	/* If a thread cannot start, the others do its share. */
	while (started + 1 < wanted && !pthread_create(&thread[started], NULL, take_lanes, &crew))
		started++;
	take_lanes(&crew);
	while (started)
		pthread_join(thread[--started], NULL);
	free(thread);
}

static void run_lane(struct lane *lane, u32 index, void *until)
{
	/* A burst of nothing is work when it is drawn, and its floods come after. */
	while (lane->work < *(const u64 *)until ||
	       (lane->greedy && lane->bursts->feed.due != AT_ONCE))
		lane_step(lane);
}

void lanes_run(const struct lanes *lanes, u64 work, const char *what)
{
	for (u32 i = 0; i < lanes->nr; i++) {
		lanes->lane[i].work = 0;
		link_open_tally(&lanes->lane[i].link);
	}
	for (u64 until = 0; until < work;) {
		if (what)
			progress(what, (double)until / work);
		until = min(until + WORK_PER_REPORT, work);
		lanes_each(lanes, run_lane, &until);
	}
	for (u32 i = 0; i < lanes->nr; i++)
		link_close_tally(&lanes->lane[i].link);
}

struct figure lanes_loss(const struct lanes *lanes, u32 source)
{
	struct ratio r = {};
	struct figure loss;

	for (u32 i = 0; i < lanes->nr; i++) {
		const struct flow_tally *t = &lanes->lane[i].link.tally.flow[source];

		ratio_add(&r, t->lost, t->offered);
	}
	loss = ratio_figure(&r);
	return (struct figure){ loss.method, fmin(loss.value, 1), fmin(loss.low, 1),
				fmin(loss.high, 1) };
}

struct figure lanes_queue(const struct lanes *lanes, u32 band)
{
	struct ratio r = {};

	for (const struct lane *lane = lanes->lane; lane < lanes->lane + lanes->nr; lane++)
		ratio_add(&r, lane->link.tally.band[band].stayed, lane->link.tally.time);
	return ratio_figure(&r);
}
