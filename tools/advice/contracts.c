// SPDX-License-Identifier: GPL-2.0
/*
 * Bands for a sheet of contracts. A meter belongs to a band, so each contract has its
 * own, and whatever else can be committed has one too, or there would be no bound:
 *
 *   control frames, ARP and ND
 *   the contracts, and the other committed rows, by their latency
 *   routing protocols, which are CS6 and CS7, if there is a band to spare
 *   what has only excess
 *   all that no row names, with best effort
 */
#include "draft.h"

#define MOST_TENANTS	TL_BANDS

/* For control frames, and again for routing protocols. */
#define UPKEEP_SHARE	0.005	/* of the link, */
#define UPKEEP_MOST	10e6	/* bit/s, */
#define UPKEEP_BURST	0.005	/* and seconds of that at once */

/* The meter of rows that have a rate but no contract is so much faster than they are. */
#define ROWS_HEADROOM	1.4

/* What has a band to itself. */
struct tenant {
	const struct flow *first;
	const struct flow *contract;	/* or NULL */
	u32 band;			/* NO_BAND until it has one */
	double latency;
	double rate;			/* bit/s of its other committed rows */
	bool pinned, committed;
	bool best_effort;		/* it shares the last band with what no row names */
};

struct tenancy {
	struct tenant tenant[MOST_TENANTS];
	int nr;
	u32 taken;			/* bands */
	u32 control, routing, rest;
};

/* Has the sheet, or have the words, said which band is the flow's? */
static bool is_pinned(const struct draft *d, const struct flow *flow)
{
	const struct tl_settings *words = &d->freedom.kept;
	int key = key_of(flow, words);

	return key == NO_KEY || is_mapped(words, key) || words->band[flow->band].cir ||
	       tl_band_of(d->config.class_of[key]) != flow->band;
}

/* A contract for nothing but the idle link needs no meter. */
static bool is_best_effort(const struct draft *d, const struct flow *flow)
{
	const struct contract *c = &flow->contract;

	if (is_pinned(d, flow))
		return false;
	if (flow->sold)
		return !c->cir && (!c->eir || c->eir >= 8.0 * d->freedom.kept.rate) &&
		       is_unmarked(d, flow);
	return flow->color == TC_TWOLEVEL_VIOLATE || (flow->color && is_unmarked(d, flow));
}

static bool belongs(const struct draft *d, const struct tenant *t, const struct flow *flow)
{
	const struct tl_settings *words = &d->freedom.kept;
	int key = key_of(flow, words);

	if (key != NO_KEY && key == key_of(t->first, words))
		return true;
	if (is_pinned(d, flow) || t->pinned)
		return is_pinned(d, flow) && t->pinned && flow->band == t->band;
	if (t->best_effort || is_best_effort(d, flow))
		return t->best_effort && is_best_effort(d, flow);
	return !t->contract && !flow->sold && flow->band == t->first->band &&
	       flow->color == t->first->color;
}

static struct tenant *tenant_of(const struct draft *d, struct tenancy *all, const struct flow *flow)
{
	for (struct tenant *t = all->tenant; t < all->tenant + all->nr; t++)
		if (belongs(d, t, flow))
			return t;
	return NULL;
}

static int take_in(const struct draft *d, struct tenancy *all, const struct flow *flow,
		   struct tl_error *err)
{
	struct tenant *t = tenant_of(d, all, flow);

	if (t && t->contract && flow->sold)
		return tl_fail(err, "the contracts \"%.40s\" and \"%.40s\" have the same %s, so "
			       "each could spend the other's meter: add them up in one row, or "
			       "give each a mark or a band of its own", t->contract->name,
			       flow->name, is_pinned(d, flow) ? "band" : "mark");
	if (!t && all->nr == MOST_TENANTS)
		return tl_fail(err, "\"%.40s\" is one contract too many: each takes a band, and "
			       "%d of the %d bands are free for them", flow->name, TL_BANDS - 2,
			       TL_BANDS);
	if (!t) {
		t = &all->tenant[all->nr++];
		*t = (struct tenant){
			.first = flow, .latency = INFINITY, .pinned = is_pinned(d, flow),
			.best_effort = is_best_effort(d, flow),
		};
		t->band = t->pinned ? flow->band : NO_BAND;
		all->taken |= t->pinned ? BIT(t->band) : 0;
	}
	t->contract = flow->sold ? flow : t->contract;
	t->rate += flow->color == TC_TWOLEVEL_COMMITTED ? flow->rate : 0;
	t->committed |= flow->contract.cir || (!t->contract && t->rate);
	t->latency = fmin(t->latency, flow->peak_wait ?: flow->max_wait ?: INFINITY);
	return 0;
}

/* Without a latency, the default map says who is first, and then the higher mark. */
static bool goes_before(const struct tenant *a, const struct tenant *b)
{
	if (a->latency != b->latency)
		return a->latency < b->latency;
	if (a->first->band != b->first->band)
		return a->first->band < b->first->band;
	return max_t(int, a->first->dscp, a->first->pcp) >
	       max_t(int, b->first->dscp, b->first->pcp);
}

static u32 take_band(struct tenancy *all)
{
	u32 band = __ffs(~all->taken);

	all->taken |= BIT(band);
	return band;
}

static void give_bands(struct tenancy *all, bool committed)
{
	for (;;) {
		struct tenant *next = NULL;

		for (struct tenant *t = all->tenant; t < all->tenant + all->nr; t++)
			if (t->band == NO_BAND && !t->best_effort && t->committed == committed &&
			    (!next || goes_before(t, next)))
				next = t;
		if (!next)
			return;
		next->band = take_band(all);
	}
}

/* @upkeep is how many bands there are for that: none, one for control, or routing's too. */
static struct tenancy with_bands(struct tenancy all, int upkeep)
{
	all.control = upkeep ? take_band(&all) : NO_BAND;
	give_bands(&all, true);
	all.routing = upkeep > 1 ? take_band(&all) : NO_BAND;
	give_bands(&all, false);
	all.rest = all.taken ? fls64(all.taken) : 0;
	for (struct tenant *t = all.tenant; t < all.tenant + all.nr; t++)
		t->band = t->best_effort ? all.rest : t->band;
	return all;
}

static bool is_routing(const struct tl_settings *words, u32 key)
{
	if (words->classify == TC_TWOLEVEL_CLASSIFY_DSCP)
		return key == 48 || key == 56;
	return words->classify == TC_TWOLEVEL_CLASSIFY_PCP && (key == 6 || key == 7);
}

static void map_the_rest(struct tl_settings *words, const struct tenancy *all, u32 pinned)
{
	u8 class_of[TL_MAP_SIZE];

	tl_map_build(class_of, words);
	for (u32 key = 0; key < TL_KEYS; key++) {
		if (!tl_map_has_key(words->classify, key))
			continue;
		if (key >= TC_TWOLEVEL_KEY_ARP && key != TC_TWOLEVEL_KEY_OTHER &&
		    all->control != NO_BAND)
			map_key(words, key, all->control);
		else if (is_routing(words, key) && all->routing != NO_BAND)
			map_key(words, key, all->routing);
		/* By a mark or a priority is how rows that have only a band are reached. */
		else if (words->classify <= TC_TWOLEVEL_CLASSIFY_PCP ||
			 key >= TC_TWOLEVEL_KEY_ARP || class_of[key] == class_of[0] ||
			 !(pinned & BIT(tl_band_of(class_of[key]))))
			map_key(words, key, TL_CLASS(all->rest, TC_TWOLEVEL_EXCESS));
	}
}

static void move_rows(struct draft *d, struct tenancy *all)
{
	struct tl_settings *words = words_of(d);

	for_each_flow(f, &d->traffic) {
		const struct tenant *t = tenant_of(d, all, f);

		f->band = t->band;
		if (t->contract || t->best_effort)
			f->color = t->committed ? TC_TWOLEVEL_COMMITTED : TC_TWOLEVEL_EXCESS;
	}
	for_each_flow(f, &d->traffic)
		if (key_of(f, words) != NO_KEY)
			map_key(words, key_of(f, words), TL_CLASS(f->band, f->color));
	/* A frame with DEI set is still that customer's. */
	for_each_flow(f, &d->traffic)
		if (f->sold && f->by_pcp && key_of(f, words) != NO_KEY)
			map_key(words, f->pcp | TC_TWOLEVEL_KEY_DEI, TL_CLASS(f->band, f->color));
}

static struct bucket bucket_of(const struct draft *d, double bits, double size)
{
	return (struct bucket){
		bits / 8, size ?: whole_kb(fmax(bits / 8 * burst_time(d), 2 * d->largest))
	};
}

static void meter_tenant(struct draft *d, const struct tenant *t)
{
	struct tl_band_settings *band = &words_of(d)->band[t->band];
	const struct contract *c = t->contract ? &t->contract->contract : NULL;
	struct layout *l = &d->layout;

	if (band->cir || t->best_effort)
		return;
	if (c && (c->cir || (c->eir && c->eir < 8.0 * words_of(d)->rate))) {
		set_meter(band, bucket_of(d, c->cir, c->cir ? c->cbs : d->largest),
			  bucket_of(d, c->eir, c->ebs));
		l->open_bursts |= c->cir && !c->cbs ? BIT(t->band) : 0;
		l->unsold |= c->eir ? 0 : BIT_ULL(TL_CLASS(t->band, TC_TWOLEVEL_EXCESS));
	} else if (!c && t->rate) {
		double rate = two_digits(ROWS_HEADROOM * d->stance.growth * t->rate) / 8;
		double size = burst_bound(&d->traffic, t->band, d->stance.growth, rate,
					  rarity_of(d));

		set_meter(band, (struct bucket){ rate, whole_kb(size) }, (struct bucket){});
		band->aware = 1;
		band->named |= BIT(TCA_TWOLEVEL_BAND_AWARE);
		if (!t->pinned)
			l->unsold |= BIT_ULL(TL_CLASS(t->band, TC_TWOLEVEL_EXCESS));
	}
}

/* The bit/s that another meter could have. */
static double spare_rate(struct draft *d)
{
	struct tl_settings *words = words_of(d);

	bounds_init(&d->bounds, &(struct traffic){}, words, 1, d->stance.smallest, d->largest);
	return 8 * (words->rate - committed_rate(&d->bounds, BIT(words->bands) - 1)) /
	       d->bounds.stretch;
}

/* Upkeep takes little, and at most a quarter of what the contracts leave. */
static void meter_upkeep(struct draft *d, u32 band)
{
	struct tl_settings *words = words_of(d);
	double rate, size;

	rate = fmin(fmin(8 * UPKEEP_SHARE * words->rate, spare_rate(d) / 4), UPKEEP_MOST);
	rate = two_digits(fmax(rate, 1)) / 8;
	size = fmax(rate * UPKEEP_BURST, d->largest);
	set_meter(&words->band[band], (struct bucket){ rate, size }, (struct bucket){});
	d->layout.policed |= TL_BAND_CLASSES(band) & ~BIT_ULL(band);
}

static int find_tenancy(struct draft *d, struct tenancy *all, struct tl_error *err)
{
	const struct tl_settings *words = words_of(d);
	u32 most = has_fixed_bands(d) ? words->bands : TL_BANDS;
	int upkeep = !d->stance.tight && words->classify <= TC_TWOLEVEL_CLASSIFY_PCP ? 2 : 1;

	for (u32 band = 0; band < words->bands; band++)
		all->taken |= words->band[band].cir ? BIT(band) : 0;
	for (int sold = 1; sold >= 0; sold--)
		for_each_flow(f, d->rows)
			if (f->sold == sold && take_in(d, all, f, err))
				return -1;
	while (upkeep > !has_fixed_bands(d) && with_bands(*all, upkeep).rest >= most)
		upkeep--;
	if (with_bands(*all, upkeep).rest >= most)
		return tl_fail(err, "these rows need %u bands, and %s %u: each contract takes one, "
			       "and so do control frames, and the traffic that no row names",
			       with_bands(*all, 1).rest + 1,
			       most < TL_BANDS ? "the words give" : "there can be", most);
	*all = with_bands(*all, upkeep);
	return 0;
}

int lay_out_contracts(struct draft *d, struct tl_error *err)
{
	struct tl_settings *words = words_of(d);
	struct layout *l = &d->layout;
	struct tenancy all = {};
	u32 pinned = 0, floods = 0, rows = 0;

	if (find_tenancy(d, &all, err))
		return -1;
	if (!has_fixed_bands(d))
		words->bands = all.rest + 1;
	move_rows(d, &all);

	l->unsold = classes_of_color(TC_TWOLEVEL_VIOLATE);
	for (const struct tenant *t = all.tenant; t < all.tenant + all.nr; t++) {
		meter_tenant(d, t);
		rows |= BIT(t->band);
		pinned |= t->pinned ? BIT(t->band) : 0;
		floods |= t->first->flood && !words->band[t->band].cir ? BIT(t->band) : 0;
	}
	map_the_rest(words, &all, pinned);
	if (all.control != NO_BAND)
		meter_upkeep(d, all.control);
	if (all.routing != NO_BAND)
		meter_upkeep(d, all.routing);
	if (!d->stance.tight)
		add_trickles(d, spare_rate(d));

	l->contracts = true;
	l->control = all.control;
	l->routing = all.routing;
	l->rest = all.rest;
	l->unpaid = BIT(all.rest);
	l->childless = ~0U;
	l->children = words->fifo || d->options->childless ? 0 : floods | BIT(all.rest);
	/* No threshold can keep what is unsold from going before a child. */
	if (l->children & rows || d->stance.tight)
		l->policed |= l->unsold;
	return 0;
}
