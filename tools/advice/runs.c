// SPDX-License-Identifier: GPL-2.0
/* Running a draft, for what its bounds leave open. */
#include "draft.h"
#include "tools/base/terminal.h"
#include "tools/predict/predict.h"

#define SHORT_RUN	8	/* a check has one in so many of the packets asked for */
#define USUAL_RUNS	8	/* progress is shown half done after so many */

static void add_flood(struct traffic *traffic, u32 band, double bytes)
{
	struct flow *flood = &traffic->flow[traffic->nr_flows++];

	*flood = (struct flow){
		.dscp = -1, .band = band, .color = TC_TWOLEVEL_EXCESS, .flood = true, .burst = 1,
		.size = { .nr_mix = 1, .mix = { { bytes, 1 } } },
	};
	size_law_finish_mix(&flood->size);
}

/*
 * A flood in the first band that can have one holds all the others back, and one
 * without a child fills the buffer. Floods further back would only take from these.
 */
static struct traffic with_floods(const struct draft *d)
{
	struct traffic traffic = copy_flows(&d->traffic);
	u64 live = live_classes(d) & ~classes_of_color(TC_TWOLEVEL_COMMITTED);

	traffic.capture = NULL;
	traffic.flow = resize(traffic.flow, (traffic.nr_flows + TL_BANDS) * sizeof(*traffic.flow));
	for_each_flow(f, &traffic)
		f->rate *= f->color == TC_TWOLEVEL_COMMITTED ? d->stance.growth : 1;
	for (u32 band = 0; band < d->config.settings.bands; band++) {
		const struct tl_band_settings *b = &d->config.settings.band[band];

		if (!(live & TL_BAND_CLASSES(band)) || (b->cir && !b->aware))
			continue;
		add_flood(&traffic, band, d->largest);
		if (!(d->config.children & BIT(band)) &&
		    d->config.band[band].threshold[TC_TWOLEVEL_EXCESS])
			break;
	}
	return traffic;
}

void run_draft(const struct draft *d, enum run kind, u64 packets, bool rare, struct prediction *p)
{
	struct simulation how = { packets, d->options->seed, .plain = !rare, .for_targets = true };
	struct predict_options replaying = { .method = METHOD_REPLAY };
	struct traffic flooded;
	struct tl_error err;
	static double runs;

	progress("checking", runs / (runs + USUAL_RUNS));
	runs++;
	if (kind == RUN_REPLAY) {
		if (predict(p, &d->traffic, &d->config, &replaying))
			exit(EXIT_BAD);
		return;
	}
	flooded = kind == RUN_FLOODS ? with_floods(d) : (struct traffic){};
	if (simulate(flooded.flow ? &flooded : &d->traffic, &d->config, &how, p, &err))
		exit(fail("%s", err.text));
	free(flooded.flow);
}

bool is_within(struct figure figure, double target)
{
	return figure.method && figure.high <= target;
}

/* The figure in parts of its target. A loss that was not seen is not held against one. */
static double overrun(struct figure figure, const struct flow *flow, enum target target)
{
	if (figure.method == METHOD_BOUND || (!figure.method && target == MAX_LOSS))
		return 0;
	return figure.method ? figure.value / target_of(flow, target) : INFINITY;
}

/* Is there a committed loss target that no bound has settled? */
static bool has_rare_losses(const struct draft *d, const struct prediction *promised,
			    judged *counts)
{
	for_each_flow(f, &d->traffic)
		if (f->max_loss && !f->color && !d->measured && counts(d, f, MAX_LOSS) &&
		    !promised->flow[f - d->traffic.flow].loss.method)
			return true;
	return false;
}

bool passes(const struct draft *d, enum run kind, judged *counts, struct miss *miss,
	    struct prediction *figures)
{
	struct prediction promised, got = {};
	double worst = 1;

	promise(d, &promised);
	for (int i = 0; i < NR_TARGETS * d->traffic.nr_flows; i++) {
		struct miss it = { i / NR_TARGETS, i % NR_TARGETS, .limit = d->config.limit };
		const struct flow *f = &d->traffic.flow[it.flow];
		struct figure proven = figure_for(&promised, it.flow, it.target);

		if (!target_of(f, it.target) || !counts(d, f, it.target) ||
		    (!d->measured && is_within(proven, target_of(f, it.target))))
			continue;
		if (!got.flow)
			run_draft(d, kind, d->options->packets / SHORT_RUN,
				  kind != RUN_REPLAY && has_rare_losses(d, &promised, counts),
				  &got);
		it.got = figure_for(&got, it.flow, it.target);
		if (overrun(it.got, f, it.target) > worst) {
			worst = overrun(it.got, f, it.target);
			*miss = it;
		}
	}
	prediction_free(&promised);
	if (figures)
		*figures = got;
	else
		prediction_free(&got);
	return worst <= 1;
}
