// SPDX-License-Identifier: GPL-2.0
/* twolevel recommend: the smallest buffer that meets the targets. */
#include "command.h"
#include "flags.h"
#include "targets.h"
#include "tc/words.h"
#include "tools/advice/choice.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/netlink/device.h"
#include "tools/output/advice.h"
#include "tools/output/plot.h"
#include "tools/simulator/simulate.h"

#define LEAST_PACKETS	100000

static const char help[] =
	"Usage: twolevel recommend [FLAGS] TRAFFIC WORDS...\n"
	"\n"
	"Finds the least limit, with its thresholds, that meets every max_loss and max_wait,\n"
	"and of those the one that carries the most excess. WORDS are kept as given. Prints\n"
	"the tc line and what each flow will get, or exits with 1 and says what would do.\n"
	"\n"
	TRAFFIC_HELP
	"\n"
	"  --json               print JSON\n"
	"  --apply DEV          make the result the root qdisc of DEV\n"
	"  --force              let --apply replace another kind of qdisc\n"
	"  --bytes              give the limit in bytes\n"
	TARGETS_HELP
	"  --packets N          in the simulation that checks the result (2e6)\n"
	"  --seed N             the seed of the simulations (0)\n"
	"  --plot FILE          also draw the figures, in an .svg or a .png\n"
	"\n"
	DEFAULT_TARGETS_HELP
	"\n"
	"Example:\n"
	"  printf 'name,dscp,rate,max_loss\\nvoice,ef,20mbit,1e-6\\nweb,0,70mbit,1%%\\n' > traffic.csv\n"
	"  twolevel recommend traffic.csv rate 100mbit\n";

struct request {
	struct advice_options how;
	struct targets targets;
	struct origin origin;
	const char *apply, *plot;
	bool json, force, bytes;
};

/* Until the limit is chosen, the words are checked against the highest, or if
 * they refuse that, against the lowest.
 */
static struct tl_text trial_limit(const struct tl_settings *given, bool bytes)
{
	struct tl_settings request = *given;
	struct tl_config config = {};
	struct tl_refusal refusal;

	request.named |= BIT(TCA_TWOLEVEL_LIMIT);
	request.limit.kind = bytes ? TC_TWOLEVEL_LEVEL_BYTES : TC_TWOLEVEL_LEVEL_NUMBER;
	request.limit.value = bytes ? TC_TWOLEVEL_MAX_BYTES : TC_TWOLEVEL_MAX_PACKETS;
	if (tl_config_change(&config, &request, ETH_FRAME_LEN, &refusal))
		request.limit.value = largest_amount(given, &bytes);
	return tl_level_text(request.limit);
}

static int read_scenario(struct scenario *s, struct request *r, int argc, char **argv)
{
	struct tl_settings *given = &r->how.given;
	int first = !r->origin.dev && argc, status;
	struct tl_error err;
	struct tl_text limit;
	char **longer;

	given->fresh = !r->origin.dev;
	/* scenario_read() knows best what is wrong with them. */
	if (tl_words_parse(given, argc - first, argv + first, &err) || (!r->origin.dev && !argc))
		return scenario_read(s, &r->origin, argc, argv);
	if (r->bytes && given->limit.kind == TC_TWOLEVEL_LEVEL_NUMBER)
		return fail("--bytes was given, but limit is in packets");
	largest_amount(given, &r->bytes);
	if (given->limit.kind || (r->origin.dev && !r->bytes))
		return scenario_read(s, &r->origin, argc, argv);

	limit = trial_limit(given, r->bytes);
	longer = allocate(argc + 2, sizeof(*longer));
	memcpy(longer, argv, first * sizeof(*argv));
	longer[first] = "limit";
	longer[first + 1] = limit.s;
	memcpy(longer + first + 2, argv + first, (argc - first) * sizeof(*argv));
	status = scenario_read(s, &r->origin, argc + 2, longer);
	free(longer);
	return status;
}

/* The plot comes before the qdisc, so that no failure leaves a device changed. */
static int act(const struct advice *advice, const struct scenario *s, const struct request *r)
{
	struct tl_error err;

	if (r->plot &&
	    plot_prediction(r->plot, &s->traffic, &advice->config, advice_figures(advice)))
		return EXIT_BAD;
	if (r->apply && device_apply(r->apply, &advice->config.settings, r->force, &err))
		return fail("%s", err.text);
	if (r->apply && !r->json)
		printf("Applied to %s.\n", r->apply);
	return EXIT_DONE;
}

static int recommend(const struct scenario *s, const struct request *r)
{
	struct advice advice;
	struct tl_error err;
	int status;

	if (advise(&advice, s, &r->how, &err))
		return fail("%s", err.text);
	advice_complain(&advice, s);
	if (r->json)
		report_print_json(stdout, advice_json(&advice, s));
	else if (advice.met)
		advice_print(stdout, &advice, s, r->apply ?: r->origin.dev);
	fflush(stdout);
	status = advice.met ? act(&advice, s, r) : EXIT_UNMET;
	advice_free(&advice);
	return status;
}

/* What can be refused before a long search is. */
static int check(const struct request *r)
{
	struct device device = {};
	struct tl_error err;
	int status;

	if (r->force && !r->apply)
		return fail("--force goes with --apply DEV");
	if (r->how.packets < LEAST_PACKETS || r->how.packets > MOST_SIMULATED_PACKETS / LONGEST_RUN)
		return fail("--packets must be %g to %g", (double)LEAST_PACKETS,
			    MOST_SIMULATED_PACKETS / LONGEST_RUN);
	status = r->apply && device_read(r->apply, &device, &err) ? fail("%s", err.text) : 0;
	device_free(&device);
	return status ?: r->plot ? plot_check(r->plot) : 0;
}

static int run(int argc, char **argv)
{
	struct request r = { .how.packets = ADVICE_PACKETS };
	struct target_flags targets = {};
	const struct flag flags[] = {
		{ "json", .given = &r.json },
		TRAFFIC_FLAGS(&r.origin),
		{ "apply", .text = &r.apply },
		{ "force", .given = &r.force },
		{ "bytes", .given = &r.bytes },
		{ "max-loss", .text = &targets.max_loss },
		{ "max-excess-loss", .text = &targets.max_excess_loss },
		{ "max-wait", .text = &targets.max_wait },
		{ "packets", .count = &r.how.packets },
		{ "seed", .count = &r.how.seed },
		{ "plot", .text = &r.plot },
		{}
	};
	struct scenario s;
	int status;

	argc = flags_take(argc, argv, flags);
	if (argc < 0 || targets_parse(&r.targets, &targets) || check(&r) ||
	    read_scenario(&s, &r, argc, argv))
		return EXIT_BAD;
	status = targets_fill(&s, r.targets, r.how.given.limit.kind) ?: recommend(&s, &r);
	traffic_free(&s.traffic);
	return status;
}

const struct command recommend_command = {
	.name = "recommend",
	.summary = "the smallest buffer that meets the targets",
	.help = help,
	.run = run,
};
