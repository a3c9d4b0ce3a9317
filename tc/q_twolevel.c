// SPDX-License-Identifier: GPL-2.0
/* The plugin that tc loads for the twolevel qdisc. */
#include "iproute2.h"
#include "kernel/version.h"
#include "print.h"
#include "refetch.h"
#include "release.h"
#include "words.h"

static void explain(void)
{
	fprintf(stderr, "Usage: ... twolevel\n%s\nSee tc-twolevel(8). This is twolevel %s.\n",
		tl_words_help, TWOLEVEL_VERSION);
}

static int add_options(struct nlmsghdr *n, const struct tl_payload *payload)
{
	struct rtattr *options = (void *)n + NLMSG_ALIGN(n->nlmsg_len);
	u32 len = NLMSG_ALIGN(n->nlmsg_len) + RTA_SPACE(payload->len);

	if (len > TC_REQUEST_SIZE)
		return -1;
	*options = (struct rtattr){ RTA_LENGTH(payload->len), TCA_OPTIONS | NLA_F_NESTED };
	memcpy(RTA_DATA(options), payload->data, payload->len);
	n->nlmsg_len = len;
	return 0;
}

static int parse_options(const struct qdisc_util *qu, int argc, char **argv, struct nlmsghdr *n,
			 const char *dev)
{
	/* "replace" gives the same qdisc whatever was there. */
	struct tl_settings request = { .fresh = !!(n->nlmsg_flags & NLM_F_CREATE) };
	struct tl_payload payload;
	struct tl_error err;

	for (int i = 0; i < argc; i++) {
		if (!strcmp(argv[i], "help")) {
			explain();
			return -1;
		}
	}
	if (tl_words_parse_for(dev, &request, argc, argv, &err) ||
	    tl_fit_to_release(&request, tl_loaded_version().s, &err)) {
		fprintf(stderr, "twolevel: %s\n", err.text);
		return -1;
	}
	if (*err.text)
		fprintf(stderr, "Warning: twolevel: %s.\n", err.text);
	tl_settings_to_attrs(&payload, &request);
	return add_options(n, &payload);
}

static int print_options(const struct qdisc_util *qu, FILE *out, struct rtattr *opt)
{
	struct tl_settings s;

	if (!opt)
		return 0;
	tl_settings_from_attrs(&s, RTA_DATA(opt), RTA_PAYLOAD(opt));
	tl_refetch_settings(&s, RTA_DATA(opt), RTA_PAYLOAD(opt));
	if (tl_output_is_json())
		tl_settings_print_json(&s);
	else
		tl_words_print(out, &s);
	return 0;
}

static int print_stats(const struct qdisc_util *qu, FILE *out, struct rtattr *xstats)
{
	struct tl_stats stats;

	if (!xstats)
		return 0;
	tl_stats_from_attrs(&stats, RTA_DATA(xstats), RTA_PAYLOAD(xstats));
	tl_refetch_stats(&stats, RTA_DATA(xstats), RTA_PAYLOAD(xstats));
	if (tl_output_is_json())
		tl_stats_print_json(&stats);
	else
		tl_stats_print_table(out, &stats);
	return 0;
}

struct qdisc_util twolevel_qdisc_util = {
	.id		= "twolevel",
	.parse_qopt	= parse_options,
	.print_qopt	= print_options,
	.print_xstats	= print_stats,
};
