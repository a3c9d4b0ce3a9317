// SPDX-License-Identifier: GPL-2.0
/*
 * Does a draft meet the targets? Contracts must be proven to. Other committed targets
 * are proven, or hold in a run with floods. The rest hold with the traffic as it is.
 */
#include "draft.h"

#define MARGIN		2	/* times the room that is found to be enough */
#define LEAST_NEED	2	/* packets */
#define MOST_STRETCH	16	/* times TCP's room, for a table */
#define MOST_MEASURED	131072	/* packets of room, for a capture */
#define MOST_DOUBT	8	/* times what a replay needs, which is all that its model gets */
#define MOST_GROWTH	4
#define FULL_LOAD	0.95

/* Beyond its band's meter a committed row is excess too. */
static bool excess_losses(const struct draft *d, const struct flow *flow, enum target target)
{
	return target == MAX_LOSS && !flow->flood &&
	       (flow->color || d->freedom.kept.band[flow->band].cir);
}

static bool committed_losses(const struct draft *d, const struct flow *flow, enum target target)
{
	return target == MAX_LOSS && !flow->flood && !excess_losses(d, flow, target);
}

static bool under_floods(const struct draft *d, const struct flow *flow, enum target target)
{
	return is_promised(d, flow) && !flow->sold && !excess_losses(d, flow, target) &&
	       !(d->measured && target == MAX_LOSS);
}

static bool as_it_is(const struct draft *d, const struct flow *flow, enum target target)
{
	return !flow->sold && (d->stance.trusting || !under_floods(d, flow, target));
}

static enum run plain_run(const struct draft *d)
{
	return d->traffic.capture ? RUN_REPLAY : RUN_MODEL;
}

/* Raises *@amount to the least, up to @most, at which the run meets the targets that count. */
static bool find_least(struct draft *d, double *amount, double most, enum run kind, judged *counts)
{
	double from = *amount, low = 0, high = 0;
	struct miss miss;

	while ((!high || (low && high - low > fmax(low / 16, packet_room(d)))) && size_draft(d)) {
		*(passes(d, kind, counts, &miss, NULL) ? &high : &low) = *amount;
		if (!high && *amount >= most)
			break;
		*amount = high ? ceil((low + high) / 2) :
				 fmin((d->measured ? 4 : 2) * *amount, most);
	}
	*amount = high ?: from;
	return high;
}

/* The larger of what a replay needs and what the model does. */
static void find_need(struct draft *d, double *amount, double least, judged *counts)
{
	double most = fmax(d->measured ? MOST_MEASURED * packet_room(d) : 0,
			   MOST_STRETCH * tcp_room(d));

	*amount = least;
	if (find_least(d, amount, most, plain_run(d), counts) && d->traffic.capture)
		find_least(d, amount, MOST_DOUBT * *amount, RUN_MODEL, counts);
}

static void find_room(struct draft *d)
{
	bool committed = false, by_child = d->layout.spared;
	struct miss miss;

	if (d->options->given.limit.kind) {
		d->room = d->measured ? d->freedom.most_limit : tcp_room(d);
		return;
	}
	for_each_flow(f, &d->traffic)
		committed |= f->max_loss && committed_losses(d, f, MAX_LOSS);
	d->alone = committed && d->measured;
	if (d->alone)
		find_need(d, &d->own_reserve, packet_room(d), committed_losses);
	d->alone = false;
	find_need(d, &d->room, by_child ? LEAST_NEED * packet_room(d) : ceil(tcp_room(d) / MARGIN),
		  excess_losses);
	d->room *= MARGIN;
	if (!by_child || d->room >= tcp_room(d))
		return;

	/* What needs so short a queue loses nothing to a child, and that is TCP's room. */
	d->layout.children |= d->layout.spared;
	if (size_draft(d) && passes(d, plain_run(d), as_it_is, &miss, NULL))
		return;
	d->layout.children &= ~d->layout.spared;
	d->room = tcp_room(d);
}

/* A child frees a band's excess from a short deadline, but has drop rules of its own. */
static void try_other_queues(struct draft *d)
{
	u32 tried = d->measured ? ~0U : d->layout.childless;
	struct miss miss;

	d->room = tcp_room(d);
	while (~tried && size_draft(d) && !passes(d, RUN_MODEL, as_it_is, &miss, NULL)) {
		const struct flow *flow = &d->traffic.flow[miss.flow];
		u32 band = BIT(flow->band);

		if (tried & band || !flow->color ||
		    (!(d->layout.children & band) &&
		     d->bounds.deadline[flow->band] >= d->options->rtt))
			return;
		tried |= band;
		d->layout.children ^= band;
	}
}

/* The first customer whose cir, with those that go before it, is more than the link has. */
static bool is_oversold(const struct draft *d, struct shortfall *why)
{
	const struct tl_settings *words = &d->freedom.kept;

	for (u32 band = 0; band < words->bands; band++) {
		if (committed_rate(&d->bounds, bands_ahead(words, band) | BIT(band)) <= words->rate)
			continue;
		for_each_flow(f, &d->traffic) {
			if (f->band == band && f->flood && is_promised(d, f)) {
				why->miss.flow = f - d->traffic.flow;
				why->sold = 8 * committed_rate(&d->bounds, BIT(words->bands) - 1);
				return true;
			}
		}
	}
	return false;
}

static bool breaks_contract(const struct draft *d, const struct flow *flow, struct shortfall *why)
{
	double wait = guarantee_of(d, flow->band);

	why->miss = (struct miss){ .flow = flow - d->traffic.flow, .limit = d->config.limit };
	why->bound = true;
	if (!wait) {
		why->lacking = lacking_room(d, flow->band);
		return true;
	}
	for (why->miss.target = MAX_WAIT; why->miss.target < NR_TARGETS; why->miss.target++) {
		why->miss.got = (struct figure){ METHOD_FORMULA, wait, 0, wait };
		if (wait > (target_of(flow, why->miss.target) ?: INFINITY))
			return true;
	}
	why->bound = false;
	return false;
}

/* Where a run has had the last word, its figure is the promise. */
static void complete_promise(const struct draft *d, struct prediction *p,
			     const struct prediction *flooded)
{
	promise(d, p);
	p->unsettled = flooded->unsettled;
	for (int i = 0; i < NR_TARGETS * d->traffic.nr_flows; i++) {
		const struct flow *f = &d->traffic.flow[i / NR_TARGETS];
		enum target t = i % NR_TARGETS;
		struct figure *figure = figure_in(&p->flow[i / NR_TARGETS], t);

		if (d->measured && !f->sold && !(flooded->flow && t != MAX_LOSS))
			*figure = (struct figure){};
		else if (flooded->flow && under_floods(d, f, t) && target_of(f, t) &&
			 (d->measured || !is_within(*figure, target_of(f, t))))
			*figure = figure_for(flooded, i / NR_TARGETS, t);
	}
}

bool size_and_check(struct draft *d, struct advice *advice)
{
	const struct tl_settings *words = words_of(d);
	struct shortfall *why = &advice->shortfall;
	struct prediction flooded;
	bool met;

	*why = (struct shortfall){ .packet_time = link_time(words, d->largest) };
	if (is_oversold(d, why) || is_overloaded(&d->traffic, words, why))
		return false;
	/* A margin that fills the link would take all the room there is. */
	if (d->stance.growth > 1 && d->bounds.random &&
	    committed_rate(&d->bounds, d->bounds.random) > FULL_LOAD * words->rate)
		return false;
	try_other_queues(d);
	find_room(d);
	if (!size_draft(d))
		return false;
	for_each_flow(f, &d->traffic)
		if (f->sold && f->contract.cir && breaks_contract(d, f, why))
			return false;

	why->flooded = !passes(d, RUN_FLOODS, under_floods, &why->miss, &flooded);
	met = !why->flooded || d->stance.trusting;
	if (met && !passes(d, plain_run(d), as_it_is, &why->miss, NULL)) {
		why->flooded = false;
		met = false;
	}
	if (met)
		complete_promise(d, &advice->promise, &flooded);
	prediction_free(&flooded);
	return met;
}

/* Traffic that comes @factor times as fast is like a link, and a clock, that are so much slower. */
static bool survives(const struct draft *d, double factor)
{
	struct traffic rows = copy_flows(&d->traffic);
	struct draft slow = *d;
	struct tl_settings *words = &slow.config.settings;
	struct shortfall why;
	bool met;

	slow.traffic = rows;
	words->rate /= factor;
	for (u32 band = 0; band < words->bands; band++) {
		struct tl_band_config *b = &slow.config.band[band];

		words->band[band].cir /= factor;
		words->band[band].eir /= factor;
		b->deadline = fmin(b->deadline * factor, TL_OFF);
	}
	for_each_flow(f, &rows) {
		f->max_wait *= factor;
		f->peak_wait *= factor;
	}
	slow.stance.trusting = true;
	/* A capture has an end, so a deep buffer can hide an overload. */
	met = !is_overloaded(&slow.traffic, words, &why) &&
	      passes(&slow, plain_run(d), as_it_is, &why.miss, NULL);
	free(rows.flow);
	return met;
}

double growth_of(const struct draft *d)
{
	double low = 1, high = MOST_GROWTH;

	if (!d->measured)
		return d->stance.growth;
	if (survives(d, high))
		return high;
	while (high > 1.03 * low) {
		double middle = sqrt(low * high);

		*(survives(d, middle) ? &low : &high) = middle;
	}
	return low;
}
