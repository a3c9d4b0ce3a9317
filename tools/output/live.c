// SPDX-License-Identifier: GPL-2.0
#include <jansson.h>
#include <math.h>
#include <time.h>

#include "live.h"
#include "tools/base/text.h"

#define ROW	"%4s  %-9s %12s %12s %9s %9s %9s\n"

/* Of the packets whose fate is known. One that was evicted may have come earlier. */
static double loss(const struct tc_twolevel_counters *c)
{
	u64 settled = c->sent_packets + lost_packets(c);

	return settled ? (double)lost_packets(c) / settled : NAN;
}

static double mean_wait(const struct tc_twolevel_counters *c)
{
	return c->wait_packets ? (double)c->wait_total_us / 1e6 / c->wait_packets : NAN;
}

static void print_row(FILE *out, u32 band, u32 color, const struct tc_twolevel_counters *c,
		      double seconds)
{
	fprintf(out, ROW, text_of("%u", band).s, tl_color_names[color],
		rate_text(8.0 * c->offered_bytes / seconds).s,
		rate_text(8.0 * c->sent_bytes / seconds).s,
		isnan(loss(c)) ? "-" : fraction_text(loss(c)).s,
		text_of("%u", c->backlog_packets).s,
		isnan(mean_wait(c)) ? "-" : time_text(mean_wait(c)).s);
}

void live_print(FILE *out, const char *dev, const struct totals *growth, double seconds)
{
	time_t now = time(NULL);
	double sent = 0;
	char clock[16];
	u32 band, color;

	strftime(clock, sizeof(clock), "%T", localtime(&now));
	fprintf(out, "%s  ", clock);
	print_text(out, dev, 0);
	if (!growth->queues) {
		fputs(" has no twolevel qdisc now: waiting for one\n", out);
		return;
	}
	for_each_class(band, color, growth->bands)
		sent += 8.0 * growth->class[band][color].sent_bytes / seconds;
	fprintf(out, " sends %s", rate_text(sent).s);
	if (growth->rate)
		fprintf(out, " of %s", rate_text(8.0 * growth->rate).s);
	if (growth->queues > 1)
		fprintf(out, ", in %u queues", growth->queues);
	fputs(growth->restarted ? " (the qdisc is new)\n" : "\n", out);

	fprintf(out, ROW, "band", "color", "offered", "sent", "loss", "backlog", "wait");
	for_each_class(band, color, growth->bands)
		if (growth->used & BIT_ULL(TL_CLASS(band, color)))
			print_row(out, band, color, &growth->class[band][color], seconds);
	if (!growth->monitor)
		fputs("Give the qdisc the word \"monitor\" to see waits.\n", out);
}

/* A device's name is any bytes, but JSON and Prometheus take only UTF-8. */
static json_t *name_json(const char *dev)
{
	json_t *json = json_string(dev);
	struct tl_text ascii = {};

	for (size_t i = 0; dev[i] && i < sizeof(ascii.s) - 1; i++)
		ascii.s[i] = (u8)dev[i] < 0x80 ? dev[i] : '?';
	return json ?: json_string(ascii.s);
}

/* json_real() gives NULL for a NAN, which "o?" packs as null. */
static json_t *class_json(const struct tc_twolevel_counters *c, double seconds)
{
	return json_pack("{sf,sf,so?,so?,sI,sI,sI,sI,sI,sI,sI}",
			 "offered_rate", 8.0 * c->offered_bytes / seconds,
			 "sent_rate", 8.0 * c->sent_bytes / seconds,
			 "loss", json_real(loss(c)), "wait", json_real(mean_wait(c)),
			 "offered_packets", c->offered_packets, "sent_packets", c->sent_packets,
			 "refused", tl_refused(c), "evicted", c->evicted, "marked", c->marked,
			 "backlog_packets", (json_int_t)c->backlog_packets,
			 "backlog_bytes", (json_int_t)c->backlog_bytes);
}

void live_print_json(FILE *out, const char *dev, const struct totals *growth, double seconds)
{
	json_t *bands = json_array(), *json;
	struct timespec now;

	for (u32 band = 0; band < growth->bands; band++) {
		json = json_pack("{si}", "band", band);
		for (u32 color = 0; color < TL_COLORS; color++)
			json_object_set_new(json, tl_color_names[color],
					    class_json(&growth->class[band][color], seconds));
		json_array_append_new(bands, json);
	}
	clock_gettime(CLOCK_REALTIME, &now);
	json = json_pack("{so,sf,sf,si,sb,so}", "dev", name_json(dev),
			 "time", (double)now.tv_sec + (double)now.tv_nsec / NSEC_PER_SEC,
			 "seconds", seconds, "queues", growth->queues,
			 "restarted", growth->restarted, "bands", bands);
	json_dumpf(json, out, JSON_COMPACT | JSON_REAL_PRECISION(13));
	fputc('\n', out);
	json_decref(json);
}

#define COUNTER(member)	offsetof(struct tc_twolevel_counters, member)

/* An entry without help continues the one before it. */
static const struct metric {
	const char *name;
	size_t offset;
	const char *help;
	const char *cause;
	double per_second;	/* of a time; 0 for a count */
} metrics[] = {
	{ .name = "offered_packets_total", COUNTER(offered_packets), "Packets that arrived." },
	{ .name = "offered_bytes_total", COUNTER(offered_bytes), "Bytes that arrived." },
	{ .name = "sent_packets_total", COUNTER(sent_packets), "Packets that left." },
	{ .name = "sent_bytes_total", COUNTER(sent_bytes), "Bytes that left." },
	{ .name = "refused_packets_total", COUNTER(refused_threshold),
	  "Packets that were refused on arrival.", "threshold" },
	{ .name = "refused_packets_total", COUNTER(refused_cap), .cause = "cap" },
	{ .name = "refused_packets_total", COUNTER(refused_cross), .cause = "cross" },
	{ .name = "refused_packets_total", COUNTER(refused_other), .cause = "other" },
	{ .name = "evicted_packets_total", COUNTER(evicted), "Packets dropped after admission." },
	{ .name = "marked_packets_total", COUNTER(marked), "Packets that were marked with CE." },
	{ .name = "backlog_packets", COUNTER(backlog_packets), "Packets that are queued." },
	{ .name = "backlog_bytes", COUNTER(backlog_bytes), "Bytes that are queued." },
	{ .name = "timed_packets_total", COUNTER(wait_packets), "Packets that monitor timed." },
	{ .name = "wait_seconds_total", COUNTER(wait_total_us),
	  "The waits of the timed packets, added up.", .per_second = 1e6 },
	{ .name = "wait_peak_seconds", COUNTER(wait_peak_ns),
	  "The longest wait.", .per_second = 1e9 },
};

static void print_family(FILE *out, const char *name, const char *help)
{
	fprintf(out, "# HELP twolevel_%s %s\n# TYPE twolevel_%s %s\n", name, help, name,
		strstr(name, "_total") ? "counter" : "gauge");
}

/* Leaves the labels open. */
static void start_sample(FILE *out, const char *name, const char *dev)
{
	fprintf(out, "twolevel_%s{device=\"", name);
	for (; *dev; dev++)
		fprintf(out, *dev == '"' || *dev == '\\' ? "\\%c" : "%c", *dev);
	fputc('"', out);
}

/* The counters are 64 bits wide up to the backlog, and 32 from there. */
static void finish_sample(FILE *out, const struct metric *metric, const void *counters)
{
	const void *field = counters + metric->offset;
	u64 value = metric->offset < COUNTER(backlog_packets) ? *(const u64 *)field :
								*(const u32 *)field;

	if (metric->cause)
		fprintf(out, ",cause=\"%s\"", metric->cause);
	if (metric->per_second)
		fprintf(out, "} %.15g\n", value / metric->per_second);
	else
		fprintf(out, "} %llu\n", value);
}

void live_print_metrics(FILE *out, const char *dev, const struct totals *totals)
{
	json_t *name = name_json(dev);
	u32 band, color;

	dev = json_string_value(name);
	print_family(out, "queues", "Instances of the qdisc whose counters are added up.");
	start_sample(out, "queues", dev);
	fprintf(out, "} %u\n", totals->queues);
	for (const struct metric *m = metrics; m < metrics + ARRAY_SIZE(metrics); m++) {
		if (m->help)
			print_family(out, m->name, m->help);
		for_each_class(band, color, totals->bands) {
			start_sample(out, m->name, dev);
			fprintf(out, ",band=\"%u\",color=\"%s\"", band, tl_color_names[color]);
			finish_sample(out, m, &totals->class[band][color]);
		}
	}
	json_decref(name);
}
