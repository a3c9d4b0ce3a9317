// SPDX-License-Identifier: GPL-2.0
/* The numbers of a setting to deploy: bursts and deadlines that fit the waits, then thresholds. */
#include "draft.h"

#define USUAL_DEADLINE	0.05	/* seconds */
#define LEAST_ROOM	20	/* packets, as in the qdisc's own default deadline */
#define UNSOLD_ROOM	4	/* packets */
#define SHORT_DEADLINE	8	/* packets; a limit that is given shortens it no further */
#define BURSTS_SHARE	0.8	/* of a latency; the deadline has the rest */
#define MOST_PASSES	64

double tcp_room(const struct draft *d)
{
	const struct tl_settings *words = &d->freedom.kept;

	return ceil(fmax(d->options->rtt / link_time(words, d->largest), LEAST_ROOM)) *
	       packet_room(d);
}

static u32 last_band(struct draft *d)
{
	return (words_of(d)->bands ?: 1) - 1;
}

static double usual_deadline(const struct draft *d)
{
	double packets = LEAST_ROOM * link_time(&d->freedom.kept, d->largest);

	return fmax(fmax(USUAL_DEADLINE, d->options->rtt), two_digits(packets));
}

/* Under a flood, TCP's round trip grows by a deadline, and its window must fit the bucket. */
double burst_time(const struct draft *d)
{
	return 2 * usual_deadline(d);
}

/* In whole microseconds, and no shorter than a packet, or excess could not wait at all. */
static double tidy_deadline(struct draft *d, double seconds)
{
	double us = fmax(two_digits(1e6 * seconds), 1e6 * link_time(words_of(d), d->largest));

	return fmin(ceil(us - 1e-6), TC_TWOLEVEL_MAX_DEADLINE) / 1e6;
}

static bool is_deadline_given(const struct draft *d, u32 band)
{
	return d->options->given.band[band].deadline || d->options->given.deadline;
}

/* Something that is lowered until a test passes. */
struct lowering {
	void (*set)(struct draft *d, u32 band, double most);
	bool (*passes)(struct draft *d, u32 band, double share);
	double share;
};

static void cap_deadline(struct draft *d, u32 band, double most)
{
	if (!is_deadline_given(d, band))
		d->bounds.deadline[band] = fmin(d->bounds.deadline[band], tidy_deadline(d, most));
}

static void cap_burst(struct draft *d, u32 band, double seconds)
{
	struct tl_band_settings *b = &words_of(d)->band[band];
	double least = d->stance.tight ? d->largest : whole_kb(2 * d->largest);

	if (d->layout.open_bursts & BIT(band))
		b->cbs = fmin(b->cbs, fmax(1024 * floor(seconds * b->cir / 1024), least));
}

/* Caps @band and those ahead at the most seconds that pass, or else at @low. */
static void lower(struct draft *d, const struct lowering *how, u32 band, double low, double high)
{
	struct tl_band_settings meters[TL_BANDS];
	struct tl_settings *words = words_of(d);
	u32 bands = bands_ahead(words, band) | BIT(band);
	double deadline[TL_BANDS];

	if (how->passes(d, band, how->share))
		return;
	memcpy(meters, words->band, sizeof(meters));
	memcpy(deadline, d->bounds.deadline, sizeof(deadline));
	while (high > 1.01 * low) {
		double middle = sqrt(low * high);

		for_each_bit(each, bands)
			how->set(d, each, middle);
		*(how->passes(d, band, how->share) ? &low : &high) = middle;
		memcpy(words->band, meters, sizeof(meters));
		memcpy(d->bounds.deadline, deadline, sizeof(deadline));
	}
	for_each_bit(each, bands)
		how->set(d, each, low);
}

static bool waits_fit(struct draft *d, u32 band, double share)
{
	double mean = INFINITY, peak = INFINITY;

	for_each_flow(f, &d->traffic) {
		if (f->band == band && is_promised(d, f)) {
			mean = fmin(mean, f->max_wait ?: INFINITY);
			peak = fmin(peak, f->peak_wait ?: INFINITY);
		}
	}
	return wait_bound(&d->bounds, band, MEAN_RARITY, true) <= share * mean &&
	       wait_bound(&d->bounds, band, PEAK_RARITY, true) <= share * peak;
}

static bool reserve_fits(struct draft *d, u32 band, double share)
{
	return backlog_bound(&d->bounds, band, rarity_of(d), d->freedom.bytes) <=
	       share * d->freedom.most_limit;
}

static void start_deadlines(struct draft *d, double seconds)
{
	for (u32 band = 0; band < TL_BANDS; band++) {
		const struct tl_settings *given = &d->options->given;
		u32 us = tl_deadline_of(given, band);

		d->bounds.deadline[band] = !is_deadline_given(d, band) ? tidy_deadline(d, seconds) :
					   us == TC_TWOLEVEL_DEADLINE_OFF ? INFINITY : us / 1e6;
	}
}

static void choose_bursts(struct draft *d)
{
	struct lowering latency = { cap_burst, waits_fit, BURSTS_SHARE * d->stance.share };
	struct lowering limit = { cap_burst, reserve_fits, 0.5 };

	start_deadlines(d, link_time(words_of(d), d->largest));
	for (u32 band = 0; band < words_of(d)->bands; band++)
		lower(d, &latency, band, 1e-9, burst_time(d));
	lower(d, &limit, last_band(d), 1e-9, burst_time(d));
}

static void choose_deadlines(struct draft *d)
{
	struct lowering latency = { cap_deadline, waits_fit, d->stance.share };
	struct lowering limit = { cap_deadline, reserve_fits, 0.5 };
	struct tl_settings *words = words_of(d);
	double packet = link_time(words, d->largest), usual = usual_deadline(d);
	double drain = 2 * packet * d->room / packet_room(d), longest = fmax(usual, drain);
	bool deep = d->room > 1.1 * tcp_room(d) || d->measured;

	/* A deadline must not take away the room that a loss target has asked for. */
	start_deadlines(d, usual);
	for_each_flow(f, &d->traffic)
		if (f->max_loss && f->color && !f->sold && !is_deadline_given(d, f->band) &&
		    !(d->layout.children & BIT(f->band)))
			d->bounds.deadline[f->band] = tidy_deadline(d, deep ? longest : usual);
	for_each_flow(f, &d->traffic)
		for (enum target t = MAX_WAIT; t <= PEAK_WAIT; t++)
			if (target_of(f, t) && !is_promised(d, f))
				cap_deadline(d, f->band, d->stance.share * target_of(f, t));
	for (u32 band = 0; band < words->bands; band++)
		lower(d, &latency, band, packet, longest);
	if (!d->measured && isfinite(wait_bound(&d->bounds, last_band(d), 0, true)))
		lower(d, &limit, last_band(d), SHORT_DEADLINE * packet, longest);
}

/* The last band's is said once, for all that have it. */
static void word_deadlines(struct draft *d)
{
	struct tl_settings *words = words_of(d);
	u32 last = last_band(d);

	words->deadline = d->options->given.deadline ?:
			  llround(1e6 * (is_deadline_given(d, last) ? usual_deadline(d) :
								      d->bounds.deadline[last]));
	words->named |= BIT(TCA_TWOLEVEL_DEADLINE);
	for (u32 band = 0; band <= last; band++) {
		struct tl_band_settings *b = &words->band[band];

		b->deadline = d->options->given.band[band].deadline;
		if (!is_deadline_given(d, band) &&
		    llround(1e6 * d->bounds.deadline[band]) != words->deadline)
			b->deadline = llround(1e6 * d->bounds.deadline[band]);
		b->named |= BIT(TCA_TWOLEVEL_BAND_DEADLINE);
	}
}

/* What is unsold is refused once sold excess queues, well before that expires. */
static double unsold_room(struct draft *d, double room, u32 from)
{
	double sold[TL_BANDS] = {}, most = d->layout.contracts ? 0 : room / 2;

	for_each_flow(f, &d->traffic) {
		if (f->max_loss && f->color == TC_TWOLEVEL_VIOLATE && d->measured)
			return room;
		/* With more room than a violate row ahead of it has, a band would shut that out. */
		if (f->color == TC_TWOLEVEL_VIOLATE && !(d->layout.children & BIT(f->band)))
			from = min(from, f->band);
		if (f->color == TC_TWOLEVEL_EXCESS && !(d->layout.children & BIT(f->band)) &&
		    !is_unmarked(d, f))
			sold[f->band] += f->flood ? 0 : d->freedom.bytes ? f->rate / 8 :
					 flow_packet_rate(f);
	}
	for (u32 band = from; band < TL_BANDS; band++)
		if (sold[band] && !(d->layout.trickles & BIT(band)))
			most = fmin(most, sold[band] * d->bounds.deadline[band] / 4);
	return fmin(fmax(most, UNSOLD_ROOM * packet_room(d)), room);
}

/* A queue of unpaid traffic that stands still must leave room for the sold excess. */
static double room_of(struct draft *d, u32 class, double room)
{
	u32 band = tl_band_of(class);

	if (d->layout.policed & BIT_ULL(class) || d->alone)
		return 0;
	if (d->layout.unsold & BIT_ULL(class))
		return unsold_room(d, room, band);
	return d->layout.unpaid & BIT(band) && !d->measured ? fmax(room / 2, packet_room(d)) : room;
}

static double reserve_of(struct draft *d, u32 band)
{
	double reserve = backlog_bound(&d->bounds, band, rarity_of(d), d->freedom.bytes);
	double held = 0, size = d->largest;

	if (!d->measured)
		return isfinite(reserve) ? reserve : 2 * tcp_room(d) + d->own_reserve;

	/* A flood holds committed traffic back for no longer than its deadline. */
	for_each_flow(f, &d->traffic) {
		if (is_promised(d, f)) {
			size = fmin(size, f->size.mean);
			held = fmax(held, d->bounds.deadline[f->band] * words_of(d)->rate);
		}
	}
	held /= d->freedom.bytes ? 1 : size;
	return fmax(2 * d->own_reserve, held ? fmin(reserve, d->own_reserve + held) : 0);
}

/*
 * How far above the excess each band's committed threshold stands. A band that has no
 * meter may bring more than its rows say, so each such band has its reserve below that
 * of the bands ahead. Returns the highest.
 */
static double stack_reserves(struct draft *d, double above[TL_BANDS])
{
	const struct tl_settings *words = words_of(d);
	double top = 0, least = fmin(tcp_room(d) / 4, d->measured ? d->room / 16 : INFINITY);
	u64 live = live_classes(d);
	bool shared = false;

	least = ceil(fmax(least, packet_room(d)));
	for (u32 band = words->bands; band--;) {
		bool metered = words->band[band].cir;

		if (live & BIT_ULL(band) && !(d->measured && top)) {
			if (metered ? !shared : d->bounds.random & BIT(band) || d->measured)
				top += fmax(ceil(reserve_of(d, band)), least);
			top = fmax(top, least);
			shared = metered;
		}
		above[band] = live & BIT_ULL(band) ? top : INFINITY;
	}
	return top;
}

static u32 amount_for(const struct draft *d, double amount)
{
	return fmin(d->freedom.bytes && amount > 8 * 1024 ? whole_kb(amount) : ceil(amount),
		    d->freedom.most_limit);
}

/* Within a limit that is given or is the greatest, the reserve comes first. */
static double room_within(struct draft *d, double above[TL_BANDS], double *top)
{
	double limit = d->freedom.most_limit, room = d->room, least = limit / 8;

	if (!d->options->given.limit.kind && room + *top <= limit)
		return room;
	if (limit - *top < fmin(room, limit / 2)) {
		*top = ceil(reserve_of(d, last_band(d)));
		for (u32 band = 0; band < TL_BANDS; band++)
			above[band] = INFINITY;
	}
	for_each_flow(f, &d->traffic)
		if (f->max_loss && f->color && d->stance.trusting)
			least = limit * 3 / 4;
	room = fmin(limit - *top, fmax(room, 0.8 * limit));
	room = fmax(d->freedom.bytes ? 1024 * floor(room / 1024) : room, least);
	return fmin(fmax(room, packet_room(d)), limit);
}

static struct choice choose_thresholds(struct draft *d, double room, double base,
				       const double above[TL_BANDS], double top)
{
	u32 limit = d->options->given.limit.value ?: amount_for(d, base + top);
	struct choice c = {};

	for (u32 band = 0; band < words_of(d)->bands; band++) {
		c.want[band] = amount_for(d, fmax(limit - (top - above[band]), base));
		for (u32 class = band + TL_BANDS; class < TL_CLASSES; class += TL_BANDS)
			c.want[class] = amount_for(d, room_of(d, class, room));
		c.want[band] = min(c.want[band], limit);
	}
	return c;
}

bool size_draft(struct draft *d)
{
	double above[TL_BANDS], top, room, base;
	struct choice c;

	for (u32 band = 0; band < TL_BANDS; band++)
		above[band] = INFINITY;
	choose_bursts(d);
	choose_deadlines(d);
	word_deadlines(d);
	top = d->alone ? d->own_reserve : stack_reserves(d, above);
	room = d->alone ? 0 : room_within(d, above, &top);
	for (u32 band = 0; band < words_of(d)->bands; band++)
		d->freedom.used |= TL_BAND_CLASSES(band);

	/* The words may set the excess, and may let it follow the limit. */
	base = room;
	for (int pass = 0; pass < MOST_PASSES; pass++) {
		c = choose_thresholds(d, fmin(room, base), base, above, top);
		if (!choice_config(&d->freedom, &c, &d->config))
			return false;
		if (highest_excess(d) == base || highest_excess(d) == d->config.limit)
			break;
		base = highest_excess(d);
	}
	share_threshold(&d->freedom, &d->config, TC_TWOLEVEL_EXCESS, highest_excess(d));
	share_threshold(&d->freedom, &d->config, TC_TWOLEVEL_VIOLATE,
			c.want[TL_CLASS(last_band(d), TC_TWOLEVEL_VIOLATE)]);
	d->config.children = d->alone ? 0 : d->layout.children;
	return true;
}
