// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "arguments.h"
#include "tc/words.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/netlink/measure.h"
#include "tools/traffic/fit.h"
#include "tools/traffic/table.h"

static int read_table(struct scenario *s, const char *path, struct tl_error *err)
{
	FILE *file = fopen(path, "rb");
	char *bytes;
	size_t len;
	int status;

	if (!file)
		return tl_fail(err, "%s", strerror(errno));
	bytes = allocate(MAX_TABLE_BYTES + 1, 1);
	len = fread(bytes, 1, MAX_TABLE_BYTES + 1, file);
	if (ferror(file))
		status = tl_fail(err, "%s", strerror(errno));
	else
		status = table_parse(&s->traffic, bytes, len, &s->config, err);
	free(bytes);
	fclose(file);
	return status;
}

static int read_file(struct scenario *s, const char *name)
{
	struct tl_error err;
	const char *path = rereadable(name, &err);

	if (!path)
		return fail("%s", err.text);
	if (is_capture(path))
		return capture_fit(path, &s->config, &s->traffic, NULL, &err) ?
		       fail("%s", err.text) : 0;
	if (read_table(s, path, &err))
		return fail("%s: %s", strcmp(name, "-") ? name : "standard input", err.text);
	return 0;
}

static int need_rate(const struct tl_config *config)
{
	if (config->settings.rate)
		return 0;
	return fail("the link's rate is needed: add words such as \"rate 100mbit\"");
}

static int read_device(struct scenario *s, const char *dev, int argc, char **argv)
{
	struct tl_settings running = {};
	struct tl_error err;

	/* A slip in the words should not wait for the measurement. */
	if (tl_words_parse(&running, argc, argv, &err) ||
	    device_measure(dev, MEASURE_SECONDS, &s->traffic, &running, &err) ||
	    config_change(&s->config, &running, &err) ||
	    configure(&s->config, &s->request, argc, argv, &err))
		return fail("%s", err.text);
	/* As in the qdisc, a band that has gone hands its traffic to the last. */
	for (int i = 0; i < s->traffic.nr_flows; i++) {
		struct flow *flow = &s->traffic.flow[i];

		flow->band = min(flow->band, s->config.settings.bands - 1);
	}
	return need_rate(&s->config);
}

static int read_arguments(struct scenario *s, int argc, char **argv)
{
	struct tl_error err;

	if (!argc)
		return fail("the traffic is needed: a table, a capture or --dev DEV; see --help");
	if (strcmp(argv[0], "-") && access(argv[0], F_OK))
		return fail("cannot read the traffic from \"%s\": %s", argv[0], strerror(errno));
	if (configure(&s->config, &s->request, argc - 1, argv + 1, &err))
		return fail("%s", err.text);
	return need_rate(&s->config) ?: read_file(s, argv[0]);
}

int scenario_read(struct scenario *s, const char *dev, int argc, char **argv)
{
	int status;

	*s = (struct scenario){};
	status = dev ? read_device(s, dev, argc, argv) : read_arguments(s, argc, argv);
	if (!status && !s->traffic.nr_flows)
		status = fail("%s has no traffic", dev ?: argv[0]);
	if (status)
		traffic_free(&s->traffic);
	return status;
}
