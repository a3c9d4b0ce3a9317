// SPDX-License-Identifier: GPL-2.0
/* The feeds of a table's flows: bursts at Poisson instants, and floods. */
#include "lane.h"

#define LARGEST_SIZE	0x1p30

static u32 whole_bytes(double size)
{
	return size < 1 ? 1 : size > LARGEST_SIZE ? LARGEST_SIZE : lrint(size);
}

static double draw_size(const struct source *source, u64 *random)
{
	const struct size_law *law = &source->flow->size;

	if (law->nr_mix == 1)
		return law->mix[0].bytes;
	if (law->nr_mix)
		return law->mix[first_above(source->size_below, law->nr_mix - 1,
					    random_uniform(random))].bytes;
	if (source->not_empty < 1 && random_uniform(random) >= source->not_empty)
		return 0;
	return source->large * random_exponential(random);
}

static bool offer(struct lane *lane, const struct source *source, double size)
{
	return link_offer(&lane->link, source - lane->sources->source, source->class,
			  whole_bytes(size));
}

void offer_one(struct lane *lane, const struct source *source)
{
	offer(lane, source, draw_size(source, &lane->random));
	lane->work++;
}

struct floods {
	struct feed feed;
	double refused[];	/* by flood: the size of a packet that it will offer again, or 0 */
};

/* TCP and customers keep to their sizes. If each refused packet made way for a
 * smaller, the link would carry only the smallest, and waits would seem short.
 */
static bool offer_flood(struct lane *lane, u32 index, bool small)
{
	const struct source *flood = &lane->sources->source[lane->sources->nr_finite + index];
	double *size = &((struct floods *)lane->greedy)->refused[index];

	if (!flood->flow->sold && !flood->flow->tcp)
		return offer(lane, flood, small ? flood->small : draw_size(flood, &lane->random));
	*size = *size ?: draw_size(flood, &lane->random);
	*size = offer(lane, flood, *size) ? 0 : fmax(*size, 1);
	return !*size;
}

/* The floods take turns, from any one on, until each has been refused. */
static void offer_floods(struct lane *lane, bool small)
{
	const struct sources *s = lane->sources;
	u32 nr = s->nr - s->nr_finite;
	u32 turn = nr > 1 ? random_bits(&lane->random) % nr : 0;

	for (u32 refused = 0; refused < nr; turn = turn + 1 < nr ? turn + 1 : 0) {
		if (offer_flood(lane, turn, small)) {
			lane->work++;
			refused = 0;
		} else {
			refused++;
		}
	}
}

/* Of endless packets, the small ones would find the room that is left. */
static void next_floods(struct feed *feed, struct lane *lane)
{
	offer_floods(lane, false);
	if (lane->link.config->bytes)
		offer_floods(lane, true);
}

const struct source *bursts_draw_source(struct lane *lane)
{
	const struct sources *s = lane->sources;
	u32 index = first_above(s->share_below, s->nr_finite, random_uniform(&lane->random));

	return index < s->nr_finite ? &s->source[index] : NULL;
}

void bursts_begin(struct lane *lane, const struct source *source)
{
	double gap = lane->sources->burst_gap;

	lane->bursts->feed.due = isinf(gap) ? gap :
				 lane->link.state.now + gap * random_exponential(&lane->random);
	lane->bursts->source = source;
	lane->bursts->is_empty = !source;
	lane->work += !source;
}

/* The next burst is drawn only when it is asked for, so that splitting can choose it. */
static void next_of_bursts(struct feed *feed, struct lane *lane)
{
	struct bursts *b = (struct bursts *)feed;
	const struct source *source = b->source;
	double size;

	if (!source) {
		if (!b->is_empty)
			bursts_begin(lane, bursts_draw_source(lane));
		else
			b->is_empty = false;
		return;
	}
	size = b->grown ? source->large * random_exponential(&lane->random) :
			  draw_size(source, &lane->random);
	/* What an exponential size has above any length is exponential again. */
	if (b->by_pieces && size > source->large) {
		b->grown += source->large;
		return;
	}
	offer(lane, source, b->grown + size);
	lane->work++;
	b->grown = 0;
	if (!source->burst_goes_on || random_uniform(&lane->random) >= source->burst_goes_on)
		b->source = NULL;
}

void feeds_init(struct lane *lane)
{
	size_t floods = lane->sources->nr - lane->sources->nr_finite;

	lane->bursts = lane_add_feed(lane, sizeof(*lane->bursts), next_of_bursts, AT_ONCE);
	if (floods)
		lane->greedy = lane_add_feed(lane, sizeof(struct floods) + floods * sizeof(double),
					     next_floods, INFINITY);
	for (u32 i = lane->sources->nr_finite; i < lane->sources->nr; i++) {
		const struct flow *flow = lane->sources->source[i].flow;

		lane->link.tally.flow[i].committed_only = flow->contract.cir;
		if (lane->link.fair)
			child_expect_flood(&lane->link, i);
	}
}
