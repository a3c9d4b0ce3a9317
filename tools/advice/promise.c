// SPDX-License-Identifier: GPL-2.0
/* What the bounds prove of a draft, as its words and the user's have come out. */
#include "draft.h"

u64 live_classes(const struct draft *d)
{
	const struct tl_settings *words = &d->freedom.kept;
	u8 class_of[TL_MAP_SIZE];
	u64 live = 0;

	tl_map_build(class_of, words);
	for (u32 key = 0; key < TL_MAP_SIZE; key++) {
		struct flow marked = {
			.band = tl_band_of(class_of[key]), .color = tl_color_of(class_of[key]),
		};

		if (key < TL_KEYS ? tl_map_has_key(words->classify, key) :
				    words->classify != TC_TWOLEVEL_CLASSIFY_DSCP)
			live |= flow_classes(&marked, words);
	}
	for_each_flow(f, &d->traffic)
		live |= flow_classes(f, words);
	return live;
}

bool is_promised(const struct draft *d, const struct flow *flow)
{
	return flow_classes(flow, &d->freedom.kept) & BIT_ULL(flow->band) &&
	       !(d->layout.trickles & BIT(flow->band)) && (!flow->sold || flow->contract.cir);
}

u32 highest_excess(const struct draft *d)
{
	u32 highest = 0;

	for (u32 band = 0; band < d->config.settings.bands; band++)
		highest = max(highest, d->config.band[band].threshold[TC_TWOLEVEL_EXCESS]);
	return highest;
}

/* Can anything that is not committed go before a committed packet of @band? */
static bool is_exposed(const struct draft *d, u32 band)
{
	u32 bands = bands_ahead(&d->config.settings, band) | BIT(band);

	for_each_bit(class, live_classes(d) & ~classes_of_color(TC_TWOLEVEL_COMMITTED))
		if (bands & BIT(tl_band_of(class)) &&
		    (class_threshold(&d->config, class) || d->config.children & bands))
			return true;
	return false;
}

/* The reserve holds the bands up to some @last, above the thresholds of all after it. */
static double lacking_up_to(const struct draft *d, u32 band, u32 last)
{
	const struct tl_band_config *b = &d->config.band[band];
	u32 within = bands_ahead(&d->config.settings, last) | BIT(last);
	double below = d->config.settings.mode == TC_TWOLEVEL_MODE_PUSHOUT ? 0 : highest_excess(d);
	double reserve = backlog_bound(&d->bounds, last, rarity_of(d), d->config.bytes);
	u32 excess_cap = b->cap[TC_TWOLEVEL_EXCESS];

	for_each_bit(other, live_classes(d) & classes_of_color(TC_TWOLEVEL_COMMITTED) & ~within)
		below = fmax(below, class_threshold(&d->config, other));
	return reserve - fmin(b->threshold[TC_TWOLEVEL_COMMITTED] - below,
			      excess_cap == TL_OFF ? INFINITY : b->cap[0] - excess_cap);
}

/* With @metered, only while every band that can bring committed traffic has a meter. */
static double least_lacking(const struct draft *d, u32 band, bool metered)
{
	const struct tl_settings *words = &d->config.settings;
	u64 unmetered = live_classes(d);
	double least = INFINITY;

	for (u32 each = 0; each < words->bands; each++)
		unmetered &= words->band[each].cir ? ~BIT_ULL(each) : ~0ULL;
	for (u32 last = band; last < words->bands; last++)
		if (!metered || !(unmetered & (bands_ahead(words, last) | BIT(last))))
			least = fmin(least, lacking_up_to(d, band, last));
	return least;
}

double lacking_room(const struct draft *d, u32 band)
{
	return least_lacking(d, band, false);
}

/* The deadline counts, which leaves time for a late timer, unless it is in the way and is idle. */
static double wait_within(const struct draft *d, u32 band, double rarity, double target)
{
	double wait = wait_bound(&d->bounds, band, rarity, true);

	if ((wait <= target && isfinite(wait)) || is_exposed(d, band))
		return wait;
	return wait_bound(&d->bounds, band, rarity, false);
}

static double least_target(const struct draft *d, u32 band, enum target target)
{
	double least = INFINITY;

	for_each_flow(f, &d->traffic)
		if (f->band == band && is_promised(d, f))
			least = fmin(least, target_of(f, target) ?: INFINITY);
	return least;
}

double guarantee_of(const struct draft *d, u32 band)
{
	double target = fmin(least_target(d, band, MAX_WAIT), least_target(d, band, PEAK_WAIT));
	double wait = wait_within(d, band, 0, target);

	return d->config.settings.band[band].cir && !(d->layout.trickles & BIT(band)) &&
	       least_lacking(d, band, true) <= 0 && isfinite(wait) ? wait : 0;
}

static struct figure bound_of(double value)
{
	return isfinite(value) ? (struct figure){ METHOD_FORMULA, value, 0, value } :
				 (struct figure){};
}

/* Of the committed packets. */
static struct flow_prediction promise_to_band(const struct draft *d, u32 band)
{
	double sure = guarantee_of(d, band);
	double mean = wait_within(d, band, MEAN_RARITY, least_target(d, band, MAX_WAIT));
	double peak = wait_within(d, band, PEAK_RARITY, least_target(d, band, PEAK_WAIT));

	return (struct flow_prediction){
		.loss = bound_of(sure ? 0 : lacking_room(d, band) <= 0 ? d->loss : INFINITY),
		.wait = bound_of(sure ?: mean),
		.peak_wait = bound_of(sure ?: peak),
	};
}

static bool fits_meter(const struct draft *d, u32 band)
{
	const struct tl_band_settings *b = &d->config.settings.band[band];

	return burst_bound(&d->traffic, band, d->stance.growth, b->cir, rarity_of(d)) <= b->cbs;
}

void promise(const struct draft *d, struct prediction *p)
{
	struct flow_prediction band[TL_BANDS], rows[TL_BANDS] = {};

	prediction_init(p, d->traffic.nr_flows);
	for (u32 b = 0; b < d->config.settings.bands; b++) {
		const struct tl_band_settings *meter = &d->config.settings.band[b];
		bool flooded = false;

		band[b] = promise_to_band(d, b);
		for_each_flow(f, &d->traffic)
			flooded |= f->band == b && f->flood && is_promised(d, f);
		/* A row that has a rate is committed only while it fits its band's meter. */
		if (!meter->cir || (!flooded && fits_meter(d, b)))
			rows[b] = band[b];
		if (meter->cir && rows[b].loss.method)
			rows[b].loss = bound_of(d->loss);
	}
	for_each_flow(f, &d->traffic)
		if (is_promised(d, f))
			p->flow[f - d->traffic.flow] = f->flood ? band[f->band] : rows[f->band];
}
