// SPDX-License-Identifier: GPL-2.0
/*
 * A setting to deploy is built, not searched for: bands, then deadlines and thresholds
 * from the bounds, then a check. If that fails it is built again with less caution.
 */
#include "draft.h"

#define TAGGED_FRAME	1522	/* with two VLAN tags */
#define GIANT_FRAME	65550	/* GSO that is not split */
#define USUAL_LOSS	1e-4

/* fq_codel's own, in seconds. */
#define CODEL_TARGET	0.005
#define CODEL_INTERVAL	0.1

static const struct stance stances[] = {
	{ 1.25, 0.9, BARE_FRAME },
	{ 1.1, 0.95, BARE_FRAME },
	{ 1, 1, BARE_FRAME, .tight = true },
	{ 1, 1, PADDED_FRAME, .tight = true },
	{ 1, 1, PADDED_FRAME, .tight = true, .trusting = true },
};

/* Do the words hold anything that could take away the reserve or the deadline? */
static bool may_defeat(const struct tl_settings *given)
{
	const u32 words = BIT(TCA_TWOLEVEL_LIMIT) | BIT(TCA_TWOLEVEL_COMMITTED) |
			  BIT(TCA_TWOLEVEL_EXCESS) | BIT(TCA_TWOLEVEL_VIOLATE) |
			  BIT(TCA_TWOLEVEL_DEADLINE) | BIT(TCA_TWOLEVEL_FIFO) |
			  BIT(TCA_TWOLEVEL_STRICT) | BIT(TCA_TWOLEVEL_QUANTA);
	bool any = given->named & words;

	for (u32 band = 0; band < TL_BANDS; band++)
		any |= given->band[band].named;
	return any;
}

static bool has_contracts(const struct traffic *traffic)
{
	for_each_flow(f, traffic)
		if (f->sold)
			return true;
	return false;
}

/* A promise of a wait, or to a meter, cannot allow for 64 kB packets. */
static void take_rows(struct draft *d)
{
	const struct tl_settings *given = &d->options->given;
	struct tl_settings *words = words_of(d);
	bool timed = false;

	d->largest = max(d->options->frame, TAGGED_FRAME);
	d->loss = USUAL_LOSS;
	d->measured = d->traffic.capture;
	for_each_flow(f, &d->traffic) {
		d->largest = fmax(d->largest, d->traffic.capture ? 0 : ceil(large_size(&f->size)));
		d->loss = fmin(d->loss, f->sold ? 1 : f->max_loss ?: 1);
		d->measured |= f->nr_spells;
		timed |= f->sold || f->max_wait || f->peak_wait || words->band[f->band].cir;
		if (f->by_pcp && !tl_names(given, TCA_TWOLEVEL_CLASSIFY) && !words->nr_map)
			words->classify = TC_TWOLEVEL_CLASSIFY_PCP;
	}
	d->loss /= 2;
	if (timed && words->split_gso == TC_TWOLEVEL_SPLIT_NEVER) {
		d->largest = fmax(d->largest, GIANT_FRAME);
	} else if (timed && !words->split_gso && 8 * words->rate > 1e9) {
		words->split_gso = TC_TWOLEVEL_SPLIT_ALWAYS;
		words->named |= BIT(TCA_TWOLEVEL_SPLIT_GSO);
	}
}

/* @rate is in bytes a second. Returns 0 or -1. */
static int start_draft(struct draft *d, const struct scenario *s,
		       const struct advice_options *options, struct stance stance, u64 rate,
		       struct tl_error *err)
{
	struct tl_settings *words = words_of(d);

	free(d->traffic.flow);
	memset(d, 0, sizeof(*d));
	d->options = options;
	d->stance = stance;
	d->rows = &s->traffic;
	d->traffic = copy_flows(d->rows);
	freedom_init(&d->freedom, s, &options->given);
	words->rate = rate;
	words->named |= BIT(TCA_TWOLEVEL_RATE);
	take_rows(d);
	if (d->measured)
		d->stance.growth = 1;
	tl_map_build(d->config.class_of, words);

	/* A guarantee in packets would have to allow for the smallest. */
	if (has_contracts(d->rows) && !options->given.limit.kind && d->freedom.least_limit == 1) {
		d->freedom.bytes = true;
		d->freedom.most_limit = TC_TWOLEVEL_MAX_BYTES;
	}
	if (!has_contracts(d->rows))
		lay_out_table(d);
	else if (lay_out_contracts(d, err))
		return -1;
	bounds_init(&d->bounds, &d->traffic, words, d->stance.growth, stance.smallest, d->largest);
	return 0;
}

/* Tries the first @tries stances. Leaves in @d the first that meets the targets, or the last. */
static int attempt(struct draft *d, struct advice *advice, const struct scenario *s,
		   const struct advice_options *options, u64 rate, int tries, struct tl_error *err)
{
	advice->met = false;
	prediction_free(&advice->promise);
	for (const struct stance *st = stances; !advice->met && st < stances + tries; st++) {
		if (st->trusting && !may_defeat(&options->given))
			break;
		/* Some stances differ only in what this traffic has not got. */
		if (st > stances && !st->trusting && !d->layout.contracts &&
		    (st->growth == st[-1].growth || (d->measured && !st->tight)))
			continue;
		if (start_draft(d, s, options, *st, rate, err))
			return -1;
		advice->met = size_and_check(d, advice);
	}
	return 0;
}

/* The least rate above @slow, in bit/s and to 2%, at which one of @tries stances does; or 0. */
static double least_rate(struct draft *d, const struct scenario *s,
			 const struct advice_options *options, double slow, int tries, u32 *limit)
{
	double most = 8.0 * TC_TWOLEVEL_MAX_RATE, fast = 0, factor = 1.5;
	struct advice trial = {};
	struct tl_error err;

	while (fast ? fast > 1.02 * slow : slow < most) {
		double rate = fmin(round_up(fast ? sqrt(slow * fast) : slow * factor), most);

		if (rate == fast || attempt(d, &trial, s, options, ceil(rate / 8), tries, &err))
			break;
		*(trial.met ? &fast : &slow) = rate;
		if (trial.met)
			*limit = d->config.limit;
		factor *= factor;
	}
	prediction_free(&trial.promise);
	return fast;
}

/* No rate below this can do. */
static double rate_floor(const struct scenario *s)
{
	double sum = 0;

	for_each_flow(f, &s->traffic)
		sum += f->contract.cir +
		       (f->max_loss || !f->color ? f->rate * (1 - f->max_loss) : 0);
	return fmax(0.9 * sum, 8.0 * TC_TWOLEVEL_MIN_RATE);
}

/* A rare loss that a run cannot show is known from the bounds. */
static void take_figures(struct advice *a, struct draft *d)
{
	/* A flood is dear to simulate, and its figures have little noise. */
	u64 packets = d->options->packets / (d->layout.contracts ? 16 : 2);

	do {
		prediction_free(&a->model);
		run_draft(d, RUN_MODEL, packets, false, &a->model);
		packets *= 4;
	} while (a->model.unsettled && !d->measured && packets <= 2 * d->options->packets);
	if (d->traffic.capture)
		run_draft(d, RUN_REPLAY, 0, false, &a->replay);
	if (a->model.unsettled) {
		prediction_free(&a->model);
		prediction_init(&a->model, d->traffic.nr_flows);
		a->model.unsettled = true;
	}
	a->confirmed = !a->promise.unsettled;
	for (int i = 0; i < d->traffic.nr_flows; i++) {
		struct figure *loss = &a->model.flow[i].loss, promised = a->promise.flow[i].loss;
		const struct flow *f = &d->traffic.flow[i];

		if (promised.method == METHOD_FORMULA &&
		    (!loss->method || loss->high > promised.high))
			*loss = promised;
		if (f->max_loss && !f->flood && !d->measured)
			a->confirmed &= is_within(*loss, f->max_loss) ||
					is_within(promised, f->max_loss);
	}
}

static void take_draft(struct advice *a, struct draft *d)
{
	/* On a slow link CoDel must let a packet and a half wait. */
	double interval = fmax(CODEL_INTERVAL, 2 * d->options->rtt);
	double target = fmax(CODEL_TARGET * interval / CODEL_INTERVAL,
			     1.5 * link_time(words_of(d), fmin(d->largest, TAGGED_FRAME)));

	a->codel_target = 1000 * ceil(1000 * target - 1e-6);
	a->codel_interval =
		1000 * ceil(1000 * fmax(interval, interval - CODEL_TARGET + target) - 1e-6);
	a->config = d->config;
	a->layout = d->layout;
	a->stance = d->stance;
	a->measured = d->measured;
	a->frame = d->largest;
	a->burst_time = burst_time(d);
	a->tcp_fits = highest_excess(d) >= tcp_room(d);
	for (u32 band = 0; band < d->config.settings.bands; band++)
		a->wait_bound[band] = guarantee_of(d, band);
	a->growth = growth_of(d);
	take_figures(a, d);
}

int advise_to_deploy(struct advice *advice, const struct scenario *s,
		     const struct advice_options *options, struct tl_error *err)
{
	const int all = ARRAY_SIZE(stances);
	struct draft *d = allocate(1, sizeof(*d));
	u64 rate = s->config.settings.rate;
	int status;
	u32 limit;

	*advice = (struct advice){
		.deployable = true, .rate_chosen = !rate, .rtt = options->rtt,
		.limit_chosen = !options->given.limit.kind,
	};
	if (!rate)
		rate = ceil((least_rate(d, s, options, rate_floor(s), 1, &limit) ?:
			     least_rate(d, s, options, rate_floor(s), all, &limit)) / 8) ?:
		       TC_TWOLEVEL_MAX_RATE;
	status = attempt(d, advice, s, options, rate, all, err);
	advice->traffic = copy_flows(&d->traffic);
	advice->stance = d->stance;
	advice->in_bytes = d->freedom.bytes;
	advice->config.settings = *words_of(d);
	if (advice->met)
		take_draft(advice, d);
	else if (!status && !advice->rate_chosen)
		advice->shortfall.rate = least_rate(d, s, options, fmax(8.0 * rate, rate_floor(s)),
						    all, &advice->shortfall.rate_limit);
	free(d->traffic.flow);
	free(d);
	if (status)
		advice_free(advice);
	return status;
}
