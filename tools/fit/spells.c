// SPDX-License-Identifier: GPL-2.0
/*
 * Levenberg-Marquardt on the logarithms of the parameters, from several starts.
 * Durations are in mean gaps between packets until the end.
 */
#include <gsl/gsl_blas.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_multifit_nlinear.h>

#include "fluid.h"
#include "spells.h"
#include "tools/base/random.h"

#define STARTS		16
#define FIRST_STEPS	15
#define LAST_STEPS	100

/* Losses below this, and one packet, are all alike. */
#define LEAST_LOSS	1e-4

/* Real bursts have a longest, and exponential spells have none. To promise no loss
 * where there was none would cost the fit where there was, so such cells count for
 * less, as do those at loads and limits that few links have.
 */
#define LOSSLESS_WEIGHT	0.3
#define HALF_LOSSLESS	3e-4
#define LOW_LOAD	0.25
#define LOW_LOAD_WEIGHT	0.4
#define LONG_LIMIT	1024
#define LONG_WEIGHT	0.5

#define SIZED_PACKETS	30000
#define EQUAL_SIZES	0.02	/* a squared coefficient of variation below this */

/* The weights of a miss to the fourth power. To promise too little loss is the worse. */
#define GROSSLY_OVER	0.15
#define GROSSLY_UNDER	0.4
#define SMALL_MISS	0.1

/* Spells are kept within reach of a simulation: each kind must come often enough
 * to be met, and not so often that there are more spells than packets.
 */
#define RAREST_GAPS	5e4
#define BEYOND_REACH	1.0	/* the weight of each e-fold past those */
#define RESTRAINT	0.02	/* that of each parameter, where nothing else decides it */
#define PEAK_RESTRAINT	0.1	/* and of each multiple */

enum { SHARE = 0, MULTIPLE = 2, DURATION = 4, PARAMETERS = 7 };
enum { CELLS = FIFO_LOADS * FIFO_LIMITS, RESIDUALS = CELLS + PARAMETERS + 3 * MAX_SPELLS };

struct problem {
	const struct evidence *seen;
	struct flow *flow;
	struct losses for_sizes;	/* what unequal sizes add to the fluid's loss */
	gsl_multifit_nlinear_fdf function;
	gsl_multifit_nlinear_workspace *work;
};

/* Beyond the first load that loses nothing there is no more to learn. */
static int telling_loads(const struct evidence *seen)
{
	int loads = 1;

	while (loads < FIFO_LOADS && seen->lost.at[loads - 1][0])
		loads++;
	return loads;
}

static double weight(const struct evidence *seen, int load, int limit)
{
	double lost = seen->lost.at[load][limit];

	/* But a link that is as fast as the flow's peak must lose nothing. */
	if (!seen->lost.at[load][0])
		return 1;
	return (LOSSLESS_WEIGHT + (1 - LOSSLESS_WEIGHT) * lost / (lost + HALF_LOSSLESS)) *
	       (fifo_loads[load] < LOW_LOAD ? LOW_LOAD_WEIGHT : 1) *
	       (fifo_limit(load, limit) > LONG_LIMIT ? LONG_WEIGHT : 1);
}

static double residual(const struct evidence *seen, const struct losses *model, int load, int limit)
{
	double least = LEAST_LOSS + 1 / seen->packets;

	return weight(seen, load, limit) *
	       log((model->at[load][limit] + least) / (seen->lost.at[load][limit] + least));
}

double misfit(const struct evidence *seen, const struct losses *model)
{
	double squares = 0, weights = 0;

	for (int load = 0; load < telling_loads(seen); load++) {
		for (int limit = 0; limit < FIFO_LIMITS; limit++) {
			squares += pow(residual(seen, model, load, limit), 2);
			weights += pow(weight(seen, load, limit), 2);
		}
	}
	return sqrt(squares / weights);
}

/* Its square is about |miss| and a little of miss^4: most cells come close, and none is far. */
static double cost(double miss)
{
	return miss * sqrt(1 / sqrt(miss * miss + SMALL_MISS * SMALL_MISS) +
			   (miss > 0 ? GROSSLY_OVER : GROSSLY_UNDER) * miss * miss);
}

static double parameter(const gsl_vector *x, int index)
{
	return exp(fmin(fmax(gsl_vector_get(x, index), -20), 20));
}

/* Shares and multiples are given against those of the first kind. */
static void to_spells(const gsl_vector *x, struct spell *spell)
{
	double shares = 0, mean = 0;

	for (int i = 0; i < MAX_SPELLS; i++) {
		spell[i].share = i ? parameter(x, SHARE + i - 1) : 1;
		spell[i].multiple = i ? parameter(x, MULTIPLE + i - 1) : 1;
		spell[i].duration = parameter(x, DURATION + i);
		shares += spell[i].share;
		mean += spell[i].share * spell[i].multiple;
	}
	for (int i = 0; i < MAX_SPELLS; i++) {
		spell[i].share /= shares;
		spell[i].multiple *= shares / mean;
	}
}

static void find_losses(const struct problem *problem, const struct spell *spell, int loads,
			struct losses *model)
{
	struct fluid fluid;

	for (int load = 0; load < loads; load++) {
		fluid_init(&fluid, spell, fifo_loads[load]);
		for (int limit = 0; limit < FIFO_LIMITS; limit++)
			model->at[load][limit] = fluid_loss(&fluid, fifo_limit(load, limit)) +
						 problem->for_sizes.at[load][limit];
	}
}

static int find_residuals(const gsl_vector *x, void *problem, gsl_vector *residuals)
{
	const struct evidence *seen = ((struct problem *)problem)->seen;
	int loads = telling_loads(seen), n = 0;
	struct spell spell[MAX_SPELLS];
	struct losses model;

	to_spells(x, spell);
	find_losses(problem, spell, loads, &model);
	gsl_vector_set_zero(residuals);
	for (int load = 0; load < loads; load++)
		for (int limit = 0; limit < FIFO_LIMITS; limit++)
			gsl_vector_set(residuals, n++, cost(residual(seen, &model, load, limit)));
	for (int i = 0; i < PARAMETERS; i++)
		gsl_vector_set(residuals, n++, RESTRAINT * gsl_vector_get(x, i));
	for (int i = 0; i < MAX_SPELLS; i++) {
		double apart = log(spell[i].duration / spell[i].share);

		gsl_vector_set(residuals, n++, BEYOND_REACH * fmax(apart - log(RAREST_GAPS), 0));
		gsl_vector_set(residuals, n++, BEYOND_REACH * fmin(apart, 0));
		gsl_vector_set(residuals, n++, PEAK_RESTRAINT * log1p(spell[i].multiple));
	}
	return GSL_SUCCESS;
}

static double between(double low, double high, u64 *random)
{
	return log(low) + log(high / low) * random_uniform(random);
}

/* A middling kind, a quiet one and a busy one. */
static void draw_start(gsl_vector *x, u64 *random)
{
	double busy = between(1.5, 300, random);

	gsl_vector_set(x, SHARE, between(0.2, 20, random));
	gsl_vector_set(x, SHARE + 1, between(0.05, 2, random) - busy);
	gsl_vector_set(x, MULTIPLE, between(0.01, 0.8, random));
	gsl_vector_set(x, MULTIPLE + 1, busy);
	gsl_vector_set(x, DURATION, between(3, 3000, random));
	gsl_vector_set(x, DURATION + 1, between(3, 3000, random));
	gsl_vector_set(x, DURATION + 2, between(3, 1000, random) - busy);
}

/* Moves @x downhill, and returns the length of the residuals there. */
static double descend(struct problem *p, gsl_vector *x, int steps)
{
	int reason;

	gsl_multifit_nlinear_init(x, &p->function, p->work);
	gsl_multifit_nlinear_driver(steps, 1e-4, 1e-4, 0, NULL, NULL, &reason, p->work);
	gsl_vector_memcpy(x, gsl_multifit_nlinear_position(p->work));
	return gsl_blas_dnrm2(gsl_multifit_nlinear_residual(p->work));
}

static void try_starts(struct problem *p, gsl_vector *best)
{
	gsl_vector *x = gsl_vector_alloc(PARAMETERS);
	double least = INFINITY;
	u64 random = 0;

	for (int start = 0; start < STARTS; start++) {
		double found;

		draw_start(x, &random);
		found = descend(p, x, FIRST_STEPS);
		if (found < least) {
			least = found;
			gsl_vector_memcpy(best, x);
		}
	}
	gsl_vector_free(x);
}

static int by_multiple(const void *a, const void *b)
{
	const struct spell *first = a, *second = b;

	return (first->multiple > second->multiple) - (first->multiple < second->multiple);
}

static void set_spells(struct flow *flow, const gsl_vector *x)
{
	flow->nr_spells = MAX_SPELLS;
	to_spells(x, flow->spell);
	qsort(flow->spell, MAX_SPELLS, sizeof(*flow->spell), by_multiple);
	for (int i = 0; i < MAX_SPELLS; i++)
		flow->spell[i].duration /= flow_packet_rate(flow);
}

/* A fluid has no sizes. So the flow's spells are run with its own, and with equal ones. */
static void allow_for_sizes(struct problem *p)
{
	struct flow equal = *p->flow;
	struct losses without;
	u64 random = 0, same = 0;

	equal.size = (struct size_law){ 1, 0, 1, { { 1, 1 } } };
	equal.rate /= p->flow->size.mean;
	fifos_simulate(p->flow, SIZED_PACKETS, &random, &p->for_sizes);
	fifos_simulate(&equal, SIZED_PACKETS, &same, &without);
	for (int load = 0; load < FIFO_LOADS; load++)
		for (int limit = 0; limit < FIFO_LIMITS; limit++)
			p->for_sizes.at[load][limit] =
				fdim(p->for_sizes.at[load][limit], without.at[load][limit]);
}

/* Gives the flow the spells of @x. Returns the length of their residuals, sizes and all. */
static double take(struct problem *p, const gsl_vector *x, struct losses *model)
{
	gsl_vector *residuals = gsl_multifit_nlinear_residual(p->work);
	struct spell spell[MAX_SPELLS];

	set_spells(p->flow, x);
	if (p->flow->size.scv > EQUAL_SIZES)
		allow_for_sizes(p);
	to_spells(x, spell);
	find_losses(p, spell, FIFO_LOADS, model);
	find_residuals(x, p, residuals);
	return gsl_blas_dnrm2(residuals);
}

/* What sizes add changes with the spells, so the second descent may turn out no better. */
static void search(struct problem *p, struct losses *model)
{
	gsl_vector *x = gsl_vector_calloc(PARAMETERS);
	struct losses second;
	struct flow first;
	double missed;

	try_starts(p, x);
	descend(p, x, LAST_STEPS);
	missed = take(p, x, model);
	first = *p->flow;
	descend(p, x, LAST_STEPS);
	if (take(p, x, &second) < missed)
		*model = second;
	else
		*p->flow = first;
	gsl_vector_free(x);
}

void fit_spells(const struct evidence *seen, struct flow *flow, struct losses *model)
{
	gsl_multifit_nlinear_parameters how = gsl_multifit_nlinear_default_parameters();
	struct problem p = { seen, flow };
	gsl_error_handler_t *handler;

	if (is_steady(seen)) {
		flow->nr_spells = 1;
		flow->spell[0] = (struct spell){ 1, 1, 1 };
		*model = (struct losses){};
		return;
	}
	how.scale = gsl_multifit_nlinear_scale_levenberg;
	how.solver = gsl_multifit_nlinear_solver_cholesky;
	how.h_df = 1e-5;
	p.function = (gsl_multifit_nlinear_fdf){
		.f = find_residuals, .n = RESIDUALS, .p = PARAMETERS, .params = &p,
	};
	p.work = gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &how, RESIDUALS,
					    PARAMETERS);
	/* A start that leads nowhere must not end the helper. */
	handler = gsl_set_error_handler_off();
	search(&p, model);
	gsl_set_error_handler(handler);
	gsl_multifit_nlinear_free(p.work);
}
