// SPDX-License-Identifier: GPL-2.0
/* Finding what one choice does, and holding that against the targets. */
#include "search.h"
#include "tools/base/terminal.h"
#include "tools/predict/predict.h"

/* A short simulation's interval says little past this factor. */
#define WIDEST_GUARD	1.8

/* A search has no known length: after this many trials it is shown half done. */
#define USUAL_TRIALS	20

u32 lever_of(const struct search *s, const struct flow *flow)
{
	u64 classes = flow_classes(flow, &s->freedom.kept);

	/* Raising the worst color that a meter gives raises the better ones too. */
	return s->strained ? __ffs64(classes) : fls64(classes) - 1;
}

static double guarded(const struct search *s, struct figure f, enum judge by)
{
	if (!f.method)
		return INFINITY;
	if (f.method != METHOD_SIMULATED || !f.value)
		return f.value;
	if (by == BY_LONG || by == BY_LONGEST)
		return f.high;
	return f.value * pow(fmin(f.high / f.value, WIDEST_GUARD), s->caution);
}

static void hold_against_targets(struct search *s, enum judge by, int what)
{
	struct trial *t = &s->last;

	for (int i = 0; i < s->traffic->nr_flows; i++) {
		const struct flow *flow = &s->traffic->flow[i];
		u32 lever = lever_of(s, flow);

		if (flow->color != TC_TWOLEVEL_COMMITTED)
			t->excess += t->p.flow[i].throughput.value;
		for (enum target wait = MAX_WAIT; what & WAITS && wait <= PEAK_WAIT; wait++)
			if (guarded(s, figure_for(&t->p, i, wait), by) >
			    (target_of(flow, wait) ?: INFINITY))
				t->late |= BIT(flow->band);
		if (what & LOSSES && flow->max_loss) {
			double over = guarded(s, t->p.flow[i].loss, by) / flow->max_loss;

			if (over >= t->over[lever]) {
				t->over[lever] = over;
				t->worst[lever] = i;
			}
			if (over > 1)
				t->lossy |= BIT_ULL(lever);
		}
	}
}

/* The solvers give a flow's own mean only where its band's packets wait alike. */
static bool lacks_waits(const struct search *s)
{
	for (int i = 0; i < s->traffic->nr_flows; i++)
		for (enum target wait = MAX_WAIT; wait <= PEAK_WAIT; wait++)
			if (target_of(&s->traffic->flow[i], wait) &&
			    !figure_for(&s->last.p, i, wait).method)
				return s->last.p.occupancy_method == METHOD_EXACT;
	return false;
}

static bool find_figures(struct search *s, enum judge by, int what)
{
	struct predict_options options = {
		.method = by == BY_SOLVER ? METHOD_EXACT : by == BY_REPLAY ? METHOD_REPLAY : 0,
		.how.for_targets = by == BY_SOLVER || by == BY_MODEL,
		.losses = what & LOSSES,
		.waits = what & WAITS && by == BY_MODEL ? s->timed : 0,
	};

	if (!options.method) {
		options.how.seed = ++s->seed;
		options.how.packets = by == BY_MODEL ? s->packets * s->effort / 16 + 1 :
				      s->packets * (by == BY_LONG ? 1 : LONGEST_RUN);
	}
	if (predict(&s->last.p, s->traffic, &s->last.config, &options))
		return false;
	options.own_waits = what & WAITS && !options.method && lacks_waits(s);
	if (options.own_waits)
		prediction_free(&s->last.p);
	return !options.own_waits || !predict(&s->last.p, s->traffic, &s->last.config, &options);
}

bool try_choice(struct search *s, const struct choice *c, enum judge by, int what)
{
	struct trial *t = &s->last;

	progress("searching", (double)s->nr_trials / (s->nr_trials + USUAL_TRIALS));
	s->nr_trials += by == BY_MODEL;
	prediction_free(&t->p);
	memset(t, 0, sizeof(*t));
	memset(t->worst, -1, sizeof(t->worst));
	if (!choice_config(&s->freedom, c, &t->config) || !find_figures(s, by, what))
		return false;
	hold_against_targets(s, by, what);
	return true;
}

bool meets(struct search *s, const struct choice *c, enum judge by, int what)
{
	return try_choice(s, c, by, what) && !s->last.lossy && !s->last.late;
}

bool holds(struct search *s, struct choice *c, int what)
{
	enum fit fit;

	if (s->replays && ((what & LOSSES && raise_thresholds(s, c, BY_REPLAY) != FIT_MET) ||
			   !meets(s, c, BY_REPLAY, what)))
		return false;
	fit = what & LOSSES ? raise_thresholds(s, c, BY_SOLVER) : FIT_MET;
	if (fit == FIT_MET && !(what & WAITS && s->timed))
		return true;
	return fit != FIT_STUCK && meets(s, c, BY_MODEL, what);
}
