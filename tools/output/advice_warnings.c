// SPDX-License-Identifier: GPL-2.0
/* On standard error: why there is no advice, or what to doubt in it. */
#include "advice.h"
#include "tools/base/terminal.h"

#define LONG_WAIT	0.25	/* seconds */
#define STARVED		0.01	/* of what a flow offers, or of the link */

static struct tl_text limit_text(const struct advice *a, double limit)
{
	u32 kind = a->in_bytes ? TC_TWOLEVEL_LEVEL_BYTES : TC_TWOLEVEL_LEVEL_NUMBER;

	return tl_level_text((struct tc_twolevel_level){ kind, fmin(limit, U32_MAX) });
}

/* Starts a message, up to the flow's name. */
static void say_flow(const char *before, const struct flow *flow)
{
	fprintf(stderr, "twolevel: %s\"", before);
	print_text(stderr, flow->name, 0);
	fputs("\" ", stderr);
}

/* Starts a message: "FLOW ... its max_loss of P". */
static void say_target(const char *before, const char *between, const struct miss *miss,
		       const struct traffic *traffic)
{
	const struct flow *flow = &traffic->flow[miss->flow];

	say_flow(before, flow);
	fprintf(stderr, "%s its %s of %s", between, target_names[miss->target],
		(miss->target ? time_text : fraction_text)(target_of(flow, miss->target)).s);
}

static struct tl_text got_text(const struct miss *miss)
{
	if (!miss->got.method)
		return (struct tl_text){ "never to be sent" };
	return figure_text(miss->got, miss->target ? time_text : fraction_text);
}

static void say_oversold(const struct advice *a)
{
	const struct shortfall *why = &a->shortfall;
	const struct tl_settings *words = &a->config.settings;
	double link = 8.0 * words->rate;

	say_flow("the contracts do not fit: ", &a->traffic.flow[why->miss.flow]);
	fprintf(stderr,
		"is the first that cannot get its cir. With control frames, %s is "
		"committed, which is %s more than the link has\n",
		rate_text(why->sold).s, rate_text(why->sold - link).s);
	if (words->overhead > 0 || words->mpu || words->framing)
		complain("that is with the link's overhead on frames of %u bytes, which meters do "
			 "not count",
			 a->stance.smallest);
}

static void say_unguaranteed(const struct advice *a)
{
	const struct shortfall *why = &a->shortfall;

	say_flow("", &a->traffic.flow[why->miss.flow]);
	if (why->lacking > 0 && isfinite(why->lacking))
		fprintf(stderr,
			"could lose committed packets: the reserve above the other thresholds is "
			"%s too small, at limit %s\n",
			limit_text(a, ceil(why->lacking)).s, limit_text(a, why->miss.limit).s);
	else
		fputs("has no guarantee with these words: it takes a deadline, and a meter on all "
		      "that can go first\n",
		      stderr);
}

static void say_miss(const struct advice *a)
{
	const struct shortfall *why = &a->shortfall;
	const struct miss *miss = &why->miss;
	double target = target_of(&a->traffic.flow[miss->flow], miss->target);

	say_target("", "cannot get", miss, &a->traffic);
	if (why->bound)
		fprintf(stderr, ": its worst wait is %s, which is %s too long\n",
			time_text(miss->got.value).s, time_text(miss->got.value - target).s);
	else if (!miss->limit)
		fprintf(stderr, ": the link is too slow; the best with any limit is %s\n",
			got_text(miss).s);
	else
		fprintf(stderr, "%s: the best to be had is %s, at limit %s%s\n",
			why->flooded ? " when excess floods" : "", got_text(miss).s,
			limit_text(a, miss->limit).s,
			miss->got.method && miss->got.value <= target ?
				", which is too close to tell" :
				"");
	if (miss->target && why->packet_time > target / 4)
		complain("one full-sized packet takes %s on this link, and nothing can overtake "
			 "it: a smaller MTU would help",
			 time_text(why->packet_time).s);
}

static void say_shortfall(const struct advice *a)
{
	const struct shortfall *why = &a->shortfall;

	if (why->sold)
		say_oversold(a);
	else if (why->bound && why->miss.target == MAX_LOSS)
		say_unguaranteed(a);
	else
		say_miss(a);
	if (why->rate)
		complain("a rate of %s would meet every target, with limit %s",
			 rate_text(why->rate).s, limit_text(a, why->rate_limit).s);
	else
		complain("no rate would meet every target with these words");
}

static void warn_of_flows(const struct advice *a)
{
	const struct prediction *p = advice_figures(a);
	double link = 8.0 * a->config.settings.rate;
	u32 slow = 0, starved = 0;

	for (int i = 0; i < a->traffic.nr_flows; i++) {
		const struct flow_prediction *got = &p->flow[i];
		const struct flow *f = &a->traffic.flow[i];

		if (got->peak_wait.value > LONG_WAIT && !f->flood && !f->peak_wait &&
		    !f->max_wait && !(slow & BIT(f->band))) {
			slow |= BIT(f->band);
			say_flow("warning: ", f);
			fprintf(stderr,
				"waits up to %s, which is long: a faster link or a looser loss "
				"target would shorten that\n",
				time_text(got->peak_wait.value).s);
		}
		if (a->deployable && got->throughput.method && !f->sold &&
		    !(starved & BIT(f->band)) &&
		    got->throughput.value < STARVED * (f->flood ? STARVED * link : f->rate)) {
			starved |= BIT(f->band);
			say_flow("warning: ", f);
			fputs("gets next to nothing: the flows that go first fill the link\n",
			      stderr);
		}
	}
}

static void warn_of_deployment(const struct advice *a)
{
	const struct shortfall *why = &a->shortfall;

	if (a->stance.trusting && why->flooded) {
		say_target("warning: the words that were given defeat the promise: when excess "
			   "floods, ",
			   "misses", &why->miss, &a->traffic);
		fprintf(stderr,
			", with %s. Leave out the limit, thresholds and deadline to have them "
			"chosen\n",
			got_text(&why->miss).s);
	}
	if (a->layout.contracts && a->layout.control == NO_BAND)
		warning("no band is left for control frames, ARP and ND, so sold excess can starve "
			"them: give more bands");
	for_each_flow(f, &a->traffic) {
		if (!f->sold || key_of(f, &a->config.settings) != NO_KEY ||
		    a->config.settings.classify > TC_TWOLEVEL_CLASSIFY_PCP)
			continue;
		say_flow("warning: ", f);
		fprintf(stderr,
			"has no mark: only what a map entry or a filter sends to band %u gets "
			"its contract\n",
			f->band);
	}
	if (a->model.unsettled && !a->traffic.capture)
		warning("the simulation did not settle, so only the promises are given: give more "
			"--packets");
	warn_of_settings(&a->traffic, &a->config, a->rtt);
}

void advice_complain(const struct advice *a)
{
	progress_end();
	if (a->disagree) {
		say_target("warning: replay and model disagree: in replay ", "misses",
			   &a->replay_miss, &a->traffic);
		fprintf(stderr, ", with %s, at the model's limit %s%s\n",
			got_text(&a->replay_miss).s, limit_text(a, a->replay_miss.limit).s,
			a->met ? "; the advice is the safer, and meets both" : "");
	}
	if (!a->met) {
		say_shortfall(a);
		return;
	}
	if (!a->confirmed)
		warning("a loss was too rare to check against its target: give more --packets");
	for (int i = 0; a->replay.flow && i < a->traffic.nr_flows; i++) {
		if (!is_too_short(a, &a->traffic, i))
			continue;
		say_target("warning: the capture is too short to show that ", "gets",
			   &(struct miss){ .flow = i }, &a->traffic);
		fprintf(stderr, ": that takes %.0f of its packets\n",
			ceil(3 / a->traffic.flow[i].max_loss));
	}
	warn_of_flows(a);
	if (a->deployable)
		warn_of_deployment(a);
}
