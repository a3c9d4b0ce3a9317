// SPDX-License-Identifier: GPL-2.0
/* twolevel slotted: Harai and Murata's switch. */
#include "command.h"
#include "ranges.h"
#include "tools/base/terminal.h"
#include "tools/papers/slotted.h"
#include "tools/predict/predict.h"

#define ROUNDING	1e-12	/* of loads that should add up to 1 */
#define LEAST_LOSS	1e-200

enum {
	PORTS, BUFFER, THRESHOLD, THRESHOLD3, LOAD, LOAD2, SHARE, SHARE3, MAX_LOSS1, MAX_LOSS2,
	SLOTS, NR_NUMBERS
};

struct job {
	struct study_output out;
	struct bounded number[NR_NUMBERS];
	const char *scheme, *method;
	bool ever_met;
	struct slotted_case at;		/* the present point */
};

static int read_goal(struct job *job)
{
	const struct bounded *n = job->number;
	enum scheme scheme = job->at.slotted.scheme;
	struct slotted_goal *goal = &job->at.goal;

	*goal = (struct slotted_goal){
		.max_loss = { n[MAX_LOSS1].value, n[MAX_LOSS2].value },
		.threshold = !n[THRESHOLD].text &&
			     (scheme == SCHEME_PBS || scheme_overwrites(scheme)),
		.load = !n[LOAD].text,
		.fixed_load2 = n[LOAD2].text,
	};
	if ((goal->load || goal->threshold) && !has_targets(goal))
		return fail("give --%s, or a target to find it by: --max-loss1 or --max-loss2",
			    goal->load ? "load" : "threshold");
	if (goal->load && goal->threshold && !(goal->max_loss[0] && goal->max_loss[1]))
		return fail("finding both load and threshold takes a target for each class");
	return 0;
}

static int read_loads(struct job *job)
{
	const struct bounded *n = job->number;
	double *load = job->at.slotted.load;

	if (n[LOAD2].text && (n[SHARE].text || n[SHARE3].text))
		return fail("give --load2 or the shares, not both");
	if (n[SHARE].value + n[SHARE3].value > 1 + ROUNDING)
		return fail("--share and --share3 add up to more than 1");
	if (n[LOAD2].value > n[LOAD].value || (job->at.goal.load && n[LOAD2].value == 1))
		return fail("--load2 %s leaves nothing of the load for class 1", n[LOAD2].text);

	load[0] = n[LOAD2].text ? n[LOAD].value - n[LOAD2].value : n[LOAD].value * n[SHARE].value;
	load[2] = n[LOAD].value * n[SHARE3].value;
	load[1] = n[LOAD2].text ? n[LOAD2].value : n[LOAD].value - load[0] - load[2];
	if (!n[LOAD2].text && load[1] < ROUNDING * n[LOAD].value)
		load[1] = 0;
	for (int i = 0; i < 2; i++)
		if (job->at.goal.max_loss[i] && !load[i] && !job->out.study.x)
			return fail("class %d has a target, but no load", i + 1);
	return 0;
}

static int read_thresholds(struct job *job)
{
	const struct bounded *n = job->number;
	u32 *threshold = job->at.slotted.threshold;

	threshold[0] = n[BUFFER].value;
	threshold[1] = n[THRESHOLD].text ? n[THRESHOLD].value : threshold[0];
	threshold[2] = n[THRESHOLD3].text ? n[THRESHOLD3].value : threshold[1];
	if (threshold[1] > threshold[0])
		return fail("--threshold %u is above --buffer %u", threshold[1], threshold[0]);
	if (threshold[2] > threshold[1])
		return fail("--threshold3 %u is above class 2's, %u", threshold[2], threshold[1]);
	if (n[THRESHOLD3].text && !n[SHARE3].text)
		return fail("--threshold3 needs --share3");
	for (int i = 1; job->at.slotted.scheme == SCHEME_NONE && i < SLOTTED_CLASSES; i++)
		threshold[i] = threshold[0];
	return 0;
}

static int read_method(struct job *job)
{
	const struct slotted *s = &job->at.slotted;
	bool solvable = s->scheme != SCHEME_PUSHOUT && !s->load[2];
	u32 standby = s->threshold[0] - (job->at.goal.threshold ? 1 : s->threshold[1]);
	enum method method;

	if (predict_parse_method(job->method, &method))
		return EXIT_BAD;
	if (method != METHOD_NONE && method != METHOD_EXACT && method != METHOD_SIMULATED)
		return fail("slotted's --method is auto, exact or simulate, not %s", job->method);
	if (method == METHOD_EXACT && !solvable)
		return fail("pushout, and three classes, can only be simulated");
	if (s->scheme == SCHEME_PBSO_SORTED && s->load[2])
		return fail("pbso-sorted has only two classes");
	job->at.simulated = method == METHOD_SIMULATED || !solvable;
	if (job->at.simulated && has_targets(&job->at.goal))
		return fail("targets need the exact solution: two classes, and not pushout");
	if (!job->at.simulated && scheme_overwrites(s->scheme) && standby > SLOTTED_MAX_STANDBY)
		return fail("%s is solved for at most %d places above the threshold, "
			    "and this %s %u: %s", job->scheme, SLOTTED_MAX_STANDBY,
			    job->at.goal.threshold ? "search would try" : "has", standby,
			    job->at.goal.threshold ? "give --threshold" : "use --method simulate");
	return 0;
}

static int check(void *command)
{
	struct job *job = command;
	u32 scheme;

	if (!tl_parse_name(job->scheme, scheme_names, &scheme))
		return fail("--scheme is none, pbs, pbso, pbso-sorted or pushout, not \"%s\"",
			    job->scheme);
	if (bounded_read(job->number, NR_NUMBERS))
		return EXIT_BAD;
	job->at.slotted = (struct slotted){ scheme, .ports = job->number[PORTS].value };
	job->at.nr_classes = job->number[SHARE3].text ? 3 : 2;
	job->at.threshold_given = job->number[THRESHOLD].text;
	job->at.slots = job->number[SLOTS].value;
	return read_thresholds(job) ?: read_goal(job) ?: read_loads(job) ?: read_method(job);
}

static int solve(void *command)
{
	struct job *job = command;

	if (check(job))
		return EXIT_BAD;
	job->ever_met |= slotted_study(&job->out, &job->at);
	return 0;
}

static int run(int argc, char **argv)
{
	static const char packets[] = "packets", a_slot[] = "packets a slot";
	struct job job = { .scheme = "pbso", .number = {
		[PORTS]	     = { "ports", RANGE_WHOLE, 1, SLOTTED_MAX_PORTS, .value = 16 },
		[BUFFER]     = { "buffer", RANGE_WHOLE, 1, SLOTTED_MAX_BUFFER, packets,
				 .required = true },
		[THRESHOLD]  = { "threshold", RANGE_WHOLE, 1, SLOTTED_MAX_BUFFER, .unit = packets },
		[THRESHOLD3] = { "threshold3", RANGE_WHOLE, 1, SLOTTED_MAX_BUFFER,
				 .unit = packets },
		[LOAD]	     = { "load", RANGE_REAL, SLOTTED_LEAST_LOAD, 1, a_slot, .value = 1 },
		[LOAD2]	     = { "load2", RANGE_REAL, 0, 1, .unit = a_slot },
		[SHARE]	     = { "share", RANGE_REAL, 0, 1, .value = 0.5 },
		[SHARE3]     = { "share3", RANGE_REAL, .most = 1 },
		[MAX_LOSS1]  = { "max-loss1", RANGE_REAL, LEAST_LOSS, .most = 1 },
		[MAX_LOSS2]  = { "max-loss2", RANGE_REAL, LEAST_LOSS, .most = 1 },
		[SLOTS]	     = { "slots", RANGE_WHOLE, 1e4, 1e12, .value = 1e7 },
	} };
	const struct flag flags[] = {
		{ "scheme", .text = &job.scheme }, { "method", .text = &job.method },
		{ "seed", .count = &job.at.seed }, {}
	};
	int status = bounded_take(&job.out, argc, argv, job.number, NR_NUMBERS, flags) ?:
		     run_study(&job.out, check, solve, &job);

	study_output_free(&job.out);
	if (status || job.ever_met)
		return status;
	complain("the targets cannot be met");
	return EXIT_UNMET;
}

const struct command slotted_command = {
	.name = "slotted",
	.summary = "loss in Harai and Murata's slotted switch, and its best threshold",
	.help = "Usage: twolevel slotted --buffer B --threshold B2 --load L [FLAGS]\n"
		"\n"
		"One output of a switch whose ports each bring a packet in a slot, or none.\n"
		"Class 1 has the priority. Any value but the seed can be a range.\n"
		"\n"
		"  --ports N      16\n"
		"  --buffer B     places, at most 1000\n"
		"  --threshold B2 of class 2\n"
		"  --load L       packets a slot, of all classes; at most 1\n"
		"  --share S      class 1's share of the load; 0.5\n"
		"  --load2 L      in place of --share: class 2's load\n"
		"  --scheme S     none, pbs (partial sharing), pbso (with overwriting; the\n"
		"                 default), pbso-sorted (as the paper solves it) or pushout\n"
		"  --max-loss1 P, --max-loss2 P\n"
		"                 targets. Leave out --threshold to find the best, --load to\n"
		"                 find the greatest, or both\n"
		"  --share3 S, --threshold3 B3\n"
		"                 a third class\n"
		"  --method M     auto, exact or simulate; pushout and three classes are\n"
		"                 simulated, on the qdisc's own rules\n"
		"  --slots N, --seed N\n"
		"                 of a simulation; 1e7 and 0\n"
		STUDY_HELP
		"\n"
		"Examples:\n"
		"  twolevel slotted --buffer 15 --threshold 11 --share 0.25 --load 0.5..0.9\n"
		"  twolevel slotted --buffer 15 --max-loss1 1e-9 --max-loss2 1e-4\n",
	.run = run,
};
