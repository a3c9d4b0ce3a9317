/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A lane is one run: a link, and the feeds of its packets. Lanes share nothing
 * but what is constant, so they can run on any core, and their spread gives the
 * confidence intervals.
 */
#ifndef _TWOLEVEL_LANE_H
#define _TWOLEVEL_LANE_H

#include "link.h"
#include "sources.h"

#define MAX_FEEDS	3
#define AT_ONCE		(-1.0)

struct lane;
struct feed;

/* Offers what is due, if anything, and sets @feed->due unless more comes at once. */
typedef void feed_next(struct feed *feed, struct lane *lane);

/* Where packets come from: bursts, spells, floods or a capture. Each kind keeps
 * all its state in a structure that starts with this, so a copy saves it.
 */
struct feed {
	feed_next *next;
	double due;		/* on the link's clock, or AT_ONCE */
	size_t size;		/* of the whole structure */
};

struct bursts {
	struct feed feed;
	const struct source *source;	/* NULL between bursts */
	double grown;			/* bytes of the next packet that have been drawn */
	bool is_empty;			/* the one that is due is a burst of nothing */
	bool by_pieces;			/* a long exponential size takes several steps */
};

struct lane {
	const struct sources *sources;	/* NULL for a capture */
	u64 random;
	u64 work;		/* packets offered, or the like in time spent */
	struct feed *feed[MAX_FEEDS];
	u32 nr_feeds;
	struct feed *greedy;	/* the one that is due after each departure, if any */
	struct bursts *bursts;
	struct link link;
};

/* Returns the feed's structure, of @size bytes. */
void *lane_add_feed(struct lane *lane, size_t size, feed_next *next, double due);
void lane_free(struct lane *lane);

/* Goes on to the time of the feed that is due first, and returns it. */
struct feed *lane_advance(struct lane *lane);

static inline void lane_step(struct lane *lane)
{
	struct feed *feed = lane_advance(lane);

	feed->next(feed, lane);
}

/* Memory that grows as it must. It starts zeroed, and @bytes is for free(). */
struct snapshot {
	char *bytes;
	size_t room, of_link;
};

/* Returns a measure of the bytes copied. */
size_t lane_save(struct lane *lane, struct snapshot *snapshot);
void lane_restore(struct lane *lane, const struct snapshot *snapshot);

/* feeds.c. The source of a burst is NULL for a burst of nothing. */
void feeds_init(struct lane *lane);
const struct source *bursts_draw_source(struct lane *lane);
void bursts_begin(struct lane *lane, const struct source *source);
void offer_one(struct lane *lane, const struct source *source);

/* spells.c */
void spells_init(struct lane *lane);

struct lanes {
	struct lane *lane;
	u32 nr;
};

void lanes_init(struct lanes *lanes, u32 nr, const struct sources *sources,
		const struct tl_config *config, u64 seed);
void lanes_free(struct lanes *lanes);

/* Calls @job once for each lane, on every core that this process may use. */
void lanes_each(const struct lanes *lanes, void (*job)(struct lane *lane, u32 index, void *arg),
		void *arg);

/* Opens the tally of each lane, does @work in each, and closes the tally.
 * Shows progress as @what, unless that is NULL.
 */
void lanes_run(const struct lanes *lanes, u64 work, const char *what);

/* Of the source with this index, from the lanes' tallies. */
struct figure lanes_loss(const struct lanes *lanes, u32 source);

/* waits.c: sets the two waits of @out. One lane alone is a replay, and has no intervals. */
void lanes_waits(const struct lanes *lanes, u32 source, struct flow_prediction *out);

/* The mean packets in @band. */
struct figure lanes_queue(const struct lanes *lanes, u32 band);

/* settle.c. @queue has each band's lanes_queue() of the run before, and is brought up to date. */

/* Runs the lanes, for at most about 2 x @longest, until their queues are steady. */
void lanes_settle(const struct lanes *lanes, u64 first, u64 longest, const char *what,
		  struct figure queue[TL_BANDS]);

/* Does the last run show beyond doubt that they were not? */
bool lanes_unsettled(const struct lanes *lanes, struct figure queue[TL_BANDS]);

/* Is the link overloaded, with a buffer that takes long to fill? */
bool fills_slowly(const struct sources *sources, const struct tl_config *config);

#endif /* _TWOLEVEL_LANE_H */
