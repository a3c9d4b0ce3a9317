// SPDX-License-Identifier: GPL-2.0
/* Targets that cannot be met: whose, how near it gets, and what rate would do. */
#include "search.h"

void blame(const struct search *s, struct miss *miss)
{
	const struct trial *t = &s->last;
	double worst = 0;

	*miss = (struct miss){ .limit = t->config.limit };
	for_each_bit(class, t->lossy) {
		if (t->over[class] > worst) {
			worst = t->over[class];
			miss->flow = t->worst[class];
			miss->got = t->p.flow[miss->flow].loss;
		}
	}
	for (int i = 0; !t->lossy && i < s->traffic->nr_flows; i++) {
		const struct flow *flow = &s->traffic->flow[i];

		for (enum target kind = MAX_WAIT; kind <= PEAK_WAIT; kind++) {
			struct figure wait = figure_for(&t->p, i, kind);
			double over = wait.method ? wait.value / target_of(flow, kind) : INFINITY;

			if (target_of(flow, kind) && t->late & BIT(flow->band) && over > worst) {
				worst = over;
				*miss = (struct miss){ i, kind, wait, t->config.limit };
			}
		}
	}
}

static bool does_at(struct search *s, const struct choice *c, double rate, struct shortfall *why)
{
	struct choice raised = *c;
	struct shortfall unused;

	s->freedom.kept.rate = ceil(rate / 8);
	if (is_overloaded(s->traffic, &s->freedom.kept, &unused) ||
	    !holds(s, &raised, LOSSES | WAITS))
		return false;
	why->rate = rate;
	why->rate_limit = s->last.config.limit;
	return true;
}

void find_rate(struct search *s, const struct choice *c, struct shortfall *why)
{
	double slow = 8.0 * s->freedom.kept.rate, most = 8.0 * TC_TWOLEVEL_MAX_RATE;

	for (double factor = 2; !does_at(s, c, fmin(round_up(slow * factor), most), why);
	     factor *= factor) {
		slow = round_up(slow * factor);
		if (slow >= most)
			return;
	}
	while (why->rate > 1.02 * slow) {
		double middle = round_up(sqrt(slow * why->rate));

		if (middle >= why->rate)
			break;
		if (!does_at(s, c, middle, why))
			slow = middle;
	}
}
