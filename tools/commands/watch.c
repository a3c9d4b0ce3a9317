// SPDX-License-Identifier: GPL-2.0
/* twolevel watch: what a running qdisc does, as it does it. */
#include <signal.h>
#include <unistd.h>

#include "command.h"
#include "flags.h"
#include "tools/base/terminal.h"
#include "tools/output/live.h"
#include "tools/output/metrics.h"
#include "tools/traffic/quantity.h"

#define CLEAR_SCREEN	"\033[H\033[J"
#define FOR_EVER	(~0ULL)

/* Ctrl-C is the usual way out, and no failure. */
static void leave(int signal)
{
	_exit(EXIT_DONE);
}

/* Whole, even if Ctrl-C comes. */
static int show(const char *dev, const struct totals *growth, double seconds, bool json,
		bool redraw)
{
	sigset_t interrupt;
	int status;

	sigemptyset(&interrupt);
	sigaddset(&interrupt, SIGINT);
	sigprocmask(SIG_BLOCK, &interrupt, NULL);
	if (json) {
		live_print_json(stdout, dev, growth, seconds);
	} else {
		fputs(redraw ? CLEAR_SCREEN : "", stdout);
		live_print(stdout, dev, growth, seconds);
		fputs(redraw ? "" : "\n", stdout);
	}
	status = fflush(stdout);
	sigprocmask(SIG_UNBLOCK, &interrupt, NULL);
	return status;
}

/* @device holds the first reading. The device may go and come back, as one for PPP does. */
static int follow(const char *dev, struct device *device, double interval, u64 count, bool json)
{
	bool redraw = count == FOR_EVER && isatty(STDOUT_FILENO);
	double last = clock_seconds(), due = last, now;
	int status = EXIT_DONE, failures = 0;
	struct totals growth;
	struct tl_error err;

	signal(SIGINT, leave);
	for (; count && !status; count--, last = now) {
		due = max(due + interval, last + interval / 2);
		sleep_until(due);
		if (!device_read_growth(dev, device, &growth, &err))
			failures = 0;
		else if (!failures++)
			warning("%s", err.text);
		now = clock_seconds();
		if (show(dev, &growth, now - last, json, redraw))
			status = EXIT_BAD;
	}
	return status;
}

static int watch(const char *dev, const char *every, u64 count, bool json)
{
	struct device device = {};
	double interval = 1;
	struct tl_error err;
	int status;

	if (!count)
		return fail("--count must be at least 1");
	if (every && duration_parse(every, &interval, &err))
		return fail("--interval: %s", err.text);
	if (device_read_twolevel(dev, &device, &err))
		status = fail("%s", err.text);
	else
		status = follow(dev, &device, interval, count, json);
	device_free(&device);
	return status;
}

/* Of every device, if there is no @dev. */
static int export(const char *dev, bool per_instance)
{
	struct device all = {}, one = {};
	struct metrics metrics = { .per_instance = per_instance };
	struct tl_error err;
	int status = EXIT_DONE;

	if (dev ? device_read_twolevel(dev, &all, &err) : device_read(NULL, &all, &err))
		status = fail("%s", err.text);
	while (!status && device_next(&all, &one))
		metrics_add(&metrics, dev ?: one.name, &one);
	metrics_print(stdout, &metrics);
	device_free(&all);
	return status;
}

static int run(int argc, char **argv)
{
	bool json = false, prometheus = false, per_instance = false, all = false;
	const char *every = NULL, *dev = NULL;
	u64 count = FOR_EVER;
	const struct flag flags[] = {
		{ "json", .given = &json }, { "prometheus", .given = &prometheus },
		{ "per-instance", .given = &per_instance }, { "all", .given = &all },
		{ "interval", .text = &every }, { "count", .count = &count },
		{ "dev", .text = &dev }, {}
	};

	argc = flags_take(argc, argv, flags);
	if (argc < 0)
		return EXIT_BAD;
	if (argc == 2 && !strcmp(argv[0], "dev"))
		argv[0] = argv[--argc];
	if (!prometheus && (per_instance || all))
		return fail("--per-instance and --all go with --prometheus");
	if (argc + !!dev + all != 1)
		return fail("give one device: see twolevel watch --help");
	if (prometheus && (json || every || (count != FOR_EVER && count != 1)))
		return fail("--prometheus prints once, with no --json, --interval or --count");
	if (argc)
		dev = argv[0];
	return prometheus ? export(dev, per_instance) : watch(dev, every, count, json);
}

const struct command watch_command = {
	.name = "watch",
	.summary = "show a running qdisc's rates, loss, backlog and wait",
	.help =
"Usage: twolevel watch [--json] [--interval TIME] [--count N] DEV\n"
"       twolevel watch --prometheus [--per-instance] DEV | --all\n"
"\n"
"Shows each band and color of the qdisc on DEV, until Ctrl-C. Several qdiscs, as\n"
"under mq or htb, are added up. Waits need the qdisc's word \"monitor\".\n"
"\n"
"  --interval TIME  between readings (1s)\n"
"  --count N        stop after N readings\n"
"  --json           print each reading as a line of JSON\n"
"  --prometheus     print the counters once, as Prometheus metrics\n"
"  --per-instance   give each qdisc its own series, labelled by parent\n"
"  --all            print the metrics of every device\n"
"  --dev DEV        the same as DEV, and so is \"dev DEV\"\n"
"\n"
"Example:\n"
"  twolevel watch --interval 500ms eth0\n",
	.run = run,
};
