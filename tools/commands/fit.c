// SPDX-License-Identifier: GPL-2.0
/* twolevel fit: a traffic table from a capture, or from a running qdisc. */
#include "arguments.h"
#include "command.h"
#include "flags.h"
#include "tools/base/terminal.h"
#include "tools/netlink/measure.h"
#include "tools/output/traffic.h"
#include "tools/traffic/quantity.h"

static int fit_capture(int argc, char **argv, bool json, bool only_counts)
{
	struct capture_counts counts;
	struct tl_config config = {};
	struct traffic traffic;
	struct tl_error err;

	if (configure(&config, NULL, argc - 1, argv + 1, &err) ||
	    capture_fit(argv[0], &config, &traffic, &counts, &err))
		return fail("%s", err.text);
	if (json)
		report_print_json(stdout, capture_json(&traffic, &counts, &config));
	else if (only_counts)
		counts_print(&counts, &config);
	else
		table_write(stdout, &traffic);
	traffic_free(&traffic);
	return EXIT_DONE;
}

static int fit_device(const char *dev, const char *duration, bool json)
{
	double seconds = MEASURE_SECONDS;
	struct tl_settings settings;
	struct traffic traffic;
	struct tl_error err;

	if (duration && duration_parse(duration, &seconds, &err))
		return fail("--duration: %s", err.text);
	if (device_measure(dev, seconds, &traffic, &settings, &err))
		return fail("%s", err.text);
	if (json)
		report_print_json(stdout, traffic_json(&traffic, seconds));
	else
		table_write(stdout, &traffic);
	traffic_free(&traffic);
	return EXIT_DONE;
}

static int run(int argc, char **argv)
{
	const char *dev = NULL, *duration = NULL;
	bool json = false, counts = false;
	const struct flag flags[] = {
		{ "counts", .given = &counts }, { "json", .given = &json },
		{ "dev", .text = &dev }, { "duration", .text = &duration }, {}
	};

	argc = flags_take(argc, argv, flags);
	if (argc < 0)
		return EXIT_BAD;
	if (dev && argc)
		return fail("--dev takes no capture and no words, but there is \"%s\"", argv[0]);
	if (dev && counts)
		return fail("--counts is for a capture: \"tc -s qdisc show\" has a qdisc's");
	if (dev)
		return fit_device(dev, duration, json);
	if (!argc)
		return fail("give a capture, or --dev DEV: see twolevel fit --help");
	if (duration)
		return fail("--duration needs --dev");
	return fit_capture(argc, argv, json, counts);
}

const struct command fit_command = {
	.name = "fit",
	.summary = "write a traffic table from a capture, or from a running qdisc",
	.help =
"Usage: twolevel fit [--counts | --json] CAPTURE [WORDS...]\n"
"       twolevel fit [--duration TIME] [--json] --dev DEV\n"
"\n"
"Writes a traffic table, with the rate, the sizes and the burst of each flow.\n"
"CAPTURE is pcap or pcapng, and - is standard input. It gives a flow for each\n"
"mark. WORDS are the qdisc's own: classify, map and bands say how marks are read.\n"
"A capture should hold one direction only.\n"
"\n"
"  --counts         print the packets and bytes of each mark instead\n"
"  --json           print the flows, and a capture's counts, as JSON\n"
"  --dev DEV        follow the counters of the qdisc on DEV: a flow for each\n"
"                   band and color\n"
"  --duration TIME  for this long (5s)\n"
"\n"
"Example:\n"
"  tcpdump -i eth0 -Q out -s 96 -c 100000 -w - | twolevel fit - > traffic.csv\n",
	.run = run,
};
