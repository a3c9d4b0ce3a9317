// SPDX-License-Identifier: GPL-2.0
#include "fit.h"
#include "chart.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define RAREST_SHOWN	1e-5
#define POOR_RATIO	2

/* Indices into the grid of FIFOs. These loads have the same limits. */
static const int shown_loads[] = { 1, 5, 7 }, shown_limits[] = { 1, 4, 7 };

static const char *model_name(const struct flow *flow)
{
	return flow->nr_spells > 1 ? "spells" : flow->nr_spells ? "steady" : "burst";
}

static struct flow_fit total(const struct traffic *traffic, const struct fit *fit)
{
	struct flow_fit sum = {};

	for (int i = 0; i < traffic->nr_flows; i++) {
		sum.packets += fit->flow[i].packets;
		sum.bytes += fit->flow[i].bytes;
	}
	return sum;
}

void fit_print_counts(FILE *out, const struct traffic *traffic, const struct fit *fit)
{
	struct flow_fit sum = total(traffic, fit);

	fprintf(out, "%-11s %4s  %-9s %12s %15s\n", "mark", "band", "color", "packets", "bytes");
	for (int i = 0; i < traffic->nr_flows; i++)
		fprintf(out, "%-11s %4u  %-9s %12llu %15llu\n", traffic->flow[i].name,
			traffic->flow[i].band, tl_color_names[traffic->flow[i].color],
			fit->flow[i].packets, fit->flow[i].bytes);
	fprintf(out, "%-27s %12llu %15llu  in %.2f s\n", "total", sum.packets, sum.bytes,
		fit->seconds);
}

static struct tl_text percent(double loss)
{
	return loss < 5e-5 ? text_of("0") : text_of("%.*f%%", loss < 0.01 ? 2 : 1, 100 * loss);
}

static void print_flow(FILE *out, const struct flow *flow, const struct flow_fit *fit)
{
	fprintf(out, "%s: %s", flow->name, model_name(flow));
	if (!fit->median_ratio) {
		fputs("; replay loses next to nothing at any load\n", out);
		return;
	}
	fprintf(out, ", typically within %.2fx of replay, and at worst %.3gx%s\n",
		fit->median_ratio, fit->worst_ratio,
		fit->median_ratio > POOR_RATIO ? ": a poor fit" : "");
	for (size_t i = 0; i < ARRAY_SIZE(shown_loads); i++) {
		fprintf(out, "  load %-4g", fifo_loads[shown_loads[i]]);
		for (size_t j = 0; j < ARRAY_SIZE(shown_limits); j++)
			fprintf(out, "  %8s %6s",
				percent(fit->model.at[shown_loads[i]][shown_limits[j]]).s,
				percent(fit->seen.lost.at[shown_loads[i]][shown_limits[j]]).s);
		fputc('\n', out);
	}
}

void fit_print_losses(FILE *out, const struct traffic *traffic, const struct fit *fit)
{
	int checked = 0;

	for (int i = 0; i < traffic->nr_flows; i++)
		checked += fit->flow[i].seen.packets > 0;
	if (!checked)
		return;
	fprintf(out, "What each flow loses alone in a FIFO:\n%11s", "");
	for (size_t j = 0; j < ARRAY_SIZE(shown_limits); j++)
		fprintf(out, "%17s", text_of("limit %u", fifo_limit(1, shown_limits[j])).s);
	fprintf(out, "\n%11s", "");
	for (size_t j = 0; j < ARRAY_SIZE(shown_limits); j++)
		fprintf(out, "%17s", "model replay");
	fputc('\n', out);
	for (int i = 0; i < traffic->nr_flows; i++)
		if (fit->flow[i].seen.packets)
			print_flow(out, &traffic->flow[i], &fit->flow[i]);
	if (checked == traffic->nr_flows)
		return;
	fputs("Too few packets to check:", out);
	for (int i = 0; i < traffic->nr_flows; i++)
		if (!fit->flow[i].seen.packets)
			fprintf(out, " %s", traffic->flow[i].name);
	fputc('\n', out);
}

static void add_curve(struct panel *panel, int load, const double *loss, bool replayed)
{
	struct tl_text name = text_of("%s, load %g", replayed ? "replay" : "model",
				      fifo_loads[shown_loads[load]]);
	struct curve *curve = panel_add_curve(panel, name.s, STROKE_LINE, load, !replayed);

	for (int limit = 0; limit < FIFO_LIMITS; limit++)
		if (loss[limit] >= RAREST_SHOWN)
			curve_add_point(curve, fifo_limit(shown_loads[load], limit),
					figure_of(replayed ? METHOD_REPLAY : METHOD_CLOSED_FORM,
						  loss[limit]));
}

static void add_panel(struct chart *chart, const struct flow *flow, const struct flow_fit *fit)
{
	struct panel *panel;

	panel = chart_add_panel(chart, text_of("%s, fitted as %s", flow->name, model_name(flow)).s,
				(struct axis){ "limit", "packets", true },
				(struct axis){ "loss", "fraction", true, RAREST_SHOWN });
	for (size_t i = 0; i < ARRAY_SIZE(shown_loads); i++) {
		add_curve(panel, i, fit->seen.lost.at[shown_loads[i]], true);
		add_curve(panel, i, fit->model.at[shown_loads[i]], false);
	}
}

int fit_plot(const char *path, const struct traffic *traffic, const struct fit *fit)
{
	struct chart chart = {};

	for (int i = 0; i < traffic->nr_flows && chart.nr_panels < MAX_PANELS; i++) {
		int busier = 0;

		for (int j = 0; j < traffic->nr_flows; j++)
			busier += fit->flow[j].packets > fit->flow[i].packets;
		if (!busier || (busier < MAX_PANELS && fit->flow[i].median_ratio))
			add_panel(&chart, &traffic->flow[i], &fit->flow[i]);
	}
	return chart_save(&chart, path);
}

static json_t *cell_json(const struct flow_fit *fit, int load, int limit)
{
	return json_pack("{sf,si,sf,sf}", "load", fifo_loads[load],
			 "limit", fifo_limit(load, limit), "model", fit->model.at[load][limit],
			 "replay", fit->seen.lost.at[load][limit]);
}

static json_t *check_json(const struct flow_fit *fit)
{
	json_t *cells;

	if (!fit->seen.packets)
		return NULL;
	cells = json_array();
	for (int load = 0; load < FIFO_LOADS; load++)
		for (int limit = 0; limit < FIFO_LIMITS; limit++)
			json_array_append_new(cells, cell_json(fit, load, limit));
	return json_pack("{so?,so?,so}",
			 "median_ratio", fit->median_ratio ? json_real(fit->median_ratio) : NULL,
			 "worst_ratio", fit->median_ratio ? json_real(fit->worst_ratio) : NULL,
			 "losses", cells);
}

static json_t *flow_json(const struct flow *flow, const struct flow_fit *fit)
{
	json_t *sizes = json_array(), *spells = json_array();

	for (int i = 0; i < flow->size.nr_mix; i++)
		json_array_append_new(sizes, json_pack("{si,sf}", "bytes", flow->size.mix[i].bytes,
						       "share", flow->size.mix[i].share));
	for (const struct spell *s = flow->spell; s < flow->spell + flow->nr_spells; s++)
		json_array_append_new(spells, json_pack("{sf,sf,sf}", "multiple", s->multiple,
							"duration", s->duration,
							"share", s->share));
	return json_pack("{ss,so?,si,ss,sf,sf,so,sf,sI,sI,ss,so,so?}", "name", flow->name,
			 "dscp", flow->dscp < 0 ? NULL : json_integer(flow->dscp),
			 "band", flow->band, "color", tl_color_names[flow->color],
			 "rate", flow->rate, "mean_size", flow->size.mean, "sizes", sizes,
			 "burst", fit->burst, "packets", (json_int_t)fit->packets,
			 "bytes", (json_int_t)fit->bytes, "model", model_name(flow),
			 "spells", spells, "check", check_json(fit));
}

json_t *fit_json(const struct traffic *traffic, const struct fit *fit)
{
	struct flow_fit sum = total(traffic, fit);
	json_t *flows = json_array();

	for (int i = 0; i < traffic->nr_flows; i++)
		json_array_append_new(flows, flow_json(&traffic->flow[i], &fit->flow[i]));
	return json_pack("{sf,so,sI,sI}", "seconds", fit->seconds, "flows", flows,
			 "packets", (json_int_t)sum.packets, "bytes", (json_int_t)sum.bytes);
}
