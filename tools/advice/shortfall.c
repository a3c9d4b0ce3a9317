// SPDX-License-Identifier: GPL-2.0
/* Targets that cannot be met: whose, how near it gets, and what rate would do. */
#include "search.h"

bool is_overloaded(const struct search *s, struct shortfall *why)
{
	const struct tl_settings *settings = &s->freedom.kept;
	const struct flow *flows = s->traffic->flow, *blamed = NULL;
	double lacking = -8.0 * settings->rate, blamed_rate = 0;

	/* The one to give way is the largest of those that ask least. */
	for (const struct flow *flow = flows; flow < flows + s->traffic->nr_flows; flow++) {
		double rate = wire_rate(flow, settings);

		if (!flow->max_loss)
			continue;
		lacking += rate * (1 - flow->max_loss);
		if (!blamed || rate * flow->max_loss >= blamed_rate * blamed->max_loss) {
			blamed = flow;
			blamed_rate = rate;
		}
	}
	if (!blamed || lacking < 0)
		return false;
	why->miss = (struct miss){
		.flow = blamed - flows,
		.got = figure_of(METHOD_EXACT, fmin(blamed->max_loss + lacking / blamed_rate, 1)),
	};
	return true;
}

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
		struct figure wait = t->p.band[flow->band].wait;
		double over = wait.method ? wait.value / flow->max_wait : INFINITY;

		if (flow->max_wait && t->late & BIT(flow->band) && over > worst) {
			worst = over;
			*miss = (struct miss){ i, true, wait, t->config.limit };
		}
	}
}

/* Up to three digits. */
static double round_up(double rate)
{
	double unit = pow(10, floor(log10(rate)) - 2);

	return ceil(rate / unit) * unit;
}

static bool does_at(struct search *s, const struct choice *c, double rate, struct shortfall *why)
{
	struct choice raised = *c;
	struct shortfall unused;

	s->freedom.kept.rate = ceil(rate / 8);
	if (is_overloaded(s, &unused) || !holds(s, &raised, LOSSES | WAITS))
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
