// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdlib.h>

#include "advice.h"
#include "tc/words.h"
#include "tools/base/terminal.h"

/* A flow without a target that loses more than this gets a hint. */
#define HEAVY_LOSS	0.05

static struct tl_text limit_text(const struct scenario *s, u32 limit)
{
	return tl_level_text((struct tc_twolevel_level){ s->config.settings.limit.kind, limit });
}

static const char *target_name(const struct miss *miss)
{
	return miss->wait ? "max_wait" : "max_loss";
}

static double target_of(const struct miss *miss, const struct traffic *traffic)
{
	return miss->wait ? traffic->flow[miss->flow].max_wait : traffic->flow[miss->flow].max_loss;
}

static void print_both(FILE *out, const struct advice *a, const struct traffic *traffic)
{
	int width = name_width(traffic);

	fprintf(out, "\n%-*s  %11s  %11s  %11s  %11s\n", width, "flow", "replay loss", "model loss",
		"replay wait", "model wait");
	for (int i = 0; i < traffic->nr_flows; i++) {
		u32 band = traffic->flow[i].band;

		print_text(out, traffic->flow[i].name, width);
		fprintf(out, "  %11s  %11s  %11s  %11s\n",
			figure_text(a->replay.flow[i].loss, fraction_text).s,
			figure_text(a->model.flow[i].loss, fraction_text).s,
			figure_text(a->replay.band[band].wait, time_text).s,
			figure_text(a->model.band[band].wait, time_text).s);
	}
}

static void print_margin(FILE *out, const struct advice *a, const struct traffic *traffic)
{
	struct miss nearest = {};
	double margin = least_margin(a, traffic, &nearest);

	if (isinf(margin))
		return;
	fprintf(out, "\nThe least margin is a factor of %.3g, on the %s of ", margin,
		target_name(&nearest));
	print_text(out, traffic->flow[nearest.flow].name, 0);
	fputs(".\n", out);
}

static void print_hint(FILE *out, const struct advice *a, const struct traffic *traffic)
{
	if (a->strained) {
		fputs("The targets are met only at the cost of traffic that has none.\n", out);
		return;
	}
	for (int i = 0; a->limit_chosen && i < traffic->nr_flows; i++) {
		const struct flow_prediction *got = &advice_figures(a)->flow[i];
		const struct flow *flow = &traffic->flow[i];

		if (!flow->max_loss && (flow->flood || got->loss.value > HEAVY_LOSS)) {
			fputs("A flow without a max_loss gets the room that is left.\n"
			      "For more, give it one, or give a limit.\n", out);
			return;
		}
	}
}

/* A device's name may hold what a shell would act on. */
static void print_shell_word(FILE *out, const char *word)
{
	for (; *word; word++) {
		if (!isalnum((u8)*word) && !strchr("_-.@", *word))
			fputc('\\', out);
		fputc(*word, out);
	}
}

void advice_print(FILE *out, const struct advice *a, const struct scenario *s, const char *dev)
{
	struct prediction shown = *advice_figures(a);

	fputs("tc qdisc replace dev ", out);
	print_shell_word(out, dev ?: "DEV");
	fputs(" root twolevel ", out);
	tl_words_print(out, &a->config.settings);
	fputs("\n\n", out);

	shown.occupancy_method = METHOD_NONE;
	report_print(out, &shown, &s->traffic, &a->config);
	if (a->replay.flow)
		print_both(out, a, &s->traffic);
	print_margin(out, a, &s->traffic);
	print_hint(out, a, &s->traffic);
}

/* Starts a message: "FLOW ... its max_loss of P". */
static void say_target(const char *before, const char *between, const struct miss *miss,
		       const struct traffic *traffic)
{
	fprintf(stderr, "twolevel: %s\"", before);
	print_text(stderr, traffic->flow[miss->flow].name, 0);
	fprintf(stderr, "\" %s its %s of %s", between, target_name(miss),
		(miss->wait ? time_text : fraction_text)(target_of(miss, traffic)).s);
}

static struct tl_text got_text(const struct miss *miss)
{
	if (!miss->got.method)
		return (struct tl_text){ "never to be sent" };
	return figure_text(miss->got, miss->wait ? time_text : fraction_text);
}

static void say_shortfall(const struct shortfall *why, const struct scenario *s)
{
	const struct miss *miss = &why->miss;

	say_target("", "cannot get", miss, &s->traffic);
	if (miss->limit)
		fprintf(stderr, ": the best to be had is %s, at limit %s%s\n", got_text(miss).s,
			limit_text(s, miss->limit).s,
			miss->got.method && miss->got.value <= target_of(miss, &s->traffic) ?
			", which is too close to tell" : "");
	else
		fprintf(stderr, ": the link is too slow; the best with any limit is %s\n",
			got_text(miss).s);
	if (why->rate)
		complain("a rate of %s would meet every target, with limit %s",
			 rate_text(why->rate).s, limit_text(s, why->rate_limit).s);
	else
		complain("no rate would meet every target with these words");
}

void advice_complain(const struct advice *a, const struct scenario *s)
{
	progress_end();
	if (a->disagree) {
		say_target("warning: replay and model disagree: in replay ", "misses",
			   &a->replay_miss, &s->traffic);
		fprintf(stderr, ", with %s, at the model's limit %s%s\n",
			got_text(&a->replay_miss).s, limit_text(s, a->replay_miss.limit).s,
			a->met ? "; the advice is the safer, and meets both" : "");
	}
	if (!a->met) {
		say_shortfall(&a->shortfall, s);
		return;
	}
	if (!a->confirmed)
		warning("a loss was too rare to check against its target: give more --packets");
	for (int i = 0; a->replay.flow && i < s->traffic.nr_flows; i++) {
		if (!is_too_short(a, &s->traffic, i))
			continue;
		say_target("warning: the capture is too short to show that ", "gets",
			   &(struct miss){ .flow = i }, &s->traffic);
		fprintf(stderr, ": that takes %.0f of its packets\n",
			ceil(3 / s->traffic.flow[i].max_loss));
	}
}

static json_t *miss_json(const struct miss *miss, const struct traffic *traffic)
{
	return json_pack("{s:s, s:s, s:o, s:o}", "flow", traffic->flow[miss->flow].name,
			 "target", target_name(miss),
			 "got", number_or_null(miss->got.method, miss->got.value),
			 "limit", miss->limit ? json_integer(miss->limit) : json_null());
}

static json_t *words_json(const struct tl_settings *settings)
{
	char *words = NULL;
	size_t len;
	FILE *out = open_memstream(&words, &len);
	json_t *json;

	if (!out)
		exit(fail("out of memory"));
	tl_words_print(out, settings);
	fclose(out);
	json = json_string(words);
	free(words);
	return json;
}

static void add_setting(json_t *json, const struct tl_config *config)
{
	json_t *band;
	size_t i;

	json_object_set_new(json, "tc", words_json(&config->settings));
	json_object_update_new(json, json_pack("{s:I, s:s}",
					       "limit", (json_int_t)config->limit,
					       "unit", config->bytes ? "bytes" : "packets"));
	json_array_foreach(json_object_get(json, "bands"), i, band) {
		const struct tl_band_config *b = &config->band[i];

		for (u32 color = 0; color < TL_COLORS; color++)
			json_object_set_new(band, tl_color_names[color],
					    json_integer(b->threshold[color]));
		json_object_set_new(band, "cross",
				    b->cross == TL_OFF ? json_null() : json_integer(b->cross));
	}
}

static void add_number(json_t *json, const char *key, double value)
{
	json_object_set_new(json, key, number_or_null(true, value));
}

static void add_margins(json_t *json, const struct advice *a, const struct traffic *traffic)
{
	struct miss nearest;
	json_t *flow;
	size_t i;

	add_number(json, "margin", least_margin(a, traffic, &nearest));
	json_array_foreach(json_object_get(json, "flows"), i, flow) {
		add_number(flow, "loss_margin", margin_of(a, &traffic->flow[i], i, false));
		add_number(flow, "wait_margin", margin_of(a, &traffic->flow[i], i, true));
		if (a->replay.flow)
			json_object_set_new(flow, "too_short",
					    json_boolean(is_too_short(a, traffic, i)));
	}
}

json_t *advice_json(const struct advice *a, const struct scenario *s)
{
	const struct shortfall *why = &a->shortfall;
	json_t *json;

	if (!a->met)
		return json_pack("{s:b, s:o, s:o, s:o}", "met", false,
				 "missed", miss_json(&why->miss, &s->traffic),
				 "rate_needed", number_or_null(why->rate, why->rate),
				 "limit_needed",
				 why->rate ? json_integer(why->rate_limit) : json_null());

	json = json_pack("{s:b, s:b}", "met", true, "confirmed", a->confirmed);
	json_object_update_new(json, report_json(advice_figures(a), &s->traffic, &a->config));
	add_setting(json, &a->config);
	add_margins(json, a, &s->traffic);
	if (a->replay.flow) {
		json_object_set_new(json, "model", report_json(&a->model, &s->traffic, &a->config));
		json_object_set_new(json, "disagreement", !a->disagree ? json_null() :
				    miss_json(&a->replay_miss, &s->traffic));
	}
	return json;
}
