// SPDX-License-Identifier: GPL-2.0
#include "plot.h"
#include "tools/base/memory.h"

#define MOST_STEPS	500
#define RAREST_SHOWN	1e-15

static int by_loss(const void *a, const void *b, void *flows)
{
	const struct flow_prediction *flow = flows;
	double first = flow[*(const int *)a].loss.value, second = flow[*(const int *)b].loss.value;

	return (first < second) - (first > second) ?: *(const int *)a - *(const int *)b;
}

static void add_losses(struct chart *chart, const struct traffic *traffic,
		       const struct prediction *p)
{
	int *order = allocate(traffic->nr_flows, sizeof(*order));
	struct curve *by_color[TL_COLORS] = {}, *targets = NULL;
	char title[80] = "Loss";
	struct panel *panel;

	for (int i = 0; i < traffic->nr_flows; i++)
		order[i] = i;
	if (traffic->nr_flows > MAX_MARKS) {
		qsort_r(order, traffic->nr_flows, sizeof(*order), by_loss, p->flow);
		snprintf(title, sizeof(title), "Loss of the %d flows, of %d, that lose most",
			 MAX_MARKS, traffic->nr_flows);
	}
	panel = chart_add_panel(chart, title, (struct axis){ .name = "flow" },
				(struct axis){ "loss", "fraction", .log = true });
	panel->marks_are_ticks = true;
	for (int x = 0; x < min(traffic->nr_flows, MAX_MARKS); x++) {
		const struct flow *flow = &traffic->flow[order[x]];
		struct curve **curve = &by_color[flow->color];

		panel_add_mark(panel, x, flow->name);
		*curve = *curve ?: panel_add_curve(panel, tl_color_names[flow->color],
						   STROKE_VALUES, flow->color, 0);
		curve_add_point(*curve, x, p->flow[order[x]].loss);
		if (!flow->max_loss)
			continue;
		targets = targets ?: panel_add_curve(panel, "target", STROKE_POINTS, 6, 2);
		curve_add_point(targets, x, figure_of(METHOD_EXACT, flow->max_loss));
	}
	free(order);
}

static void add_waits(struct chart *chart, const struct tl_config *config,
		      const struct prediction *p)
{
	struct panel *panel = chart_add_panel(chart, "Wait", (struct axis){ .name = "band" },
					      (struct axis){ "mean wait", .unit = "s" });
	struct curve *curve = panel_add_curve(panel, NULL, STROKE_VALUES, 0, 0);

	panel->marks_are_ticks = true;
	for (u32 band = 0; band < config->settings.bands; band++) {
		panel_add_mark(panel, band, text_of("%u", band).s);
		curve_add_point(curve, band, p->band[band].wait);
	}
}

/* Gives the bands and colors that share a threshold one mark. */
static void mark_thresholds(struct panel *panel, const struct traffic *traffic,
			    const struct tl_config *config)
{
	for (int color = 0; color < TL_COLORS; color++) {
		u32 bands = 0;

		for (int i = 0; i < traffic->nr_flows; i++)
			if (traffic->flow[i].color == color)
				bands |= BIT(traffic->flow[i].band);
		for (u32 left = bands; left;) {
			u32 threshold = config->band[__ffs(left)].threshold[color], sharing = 0;
			char name[96], *end = name;

			for (int band = 0; band < TL_BANDS; band++)
				if (config->band[band].threshold[color] == threshold)
					sharing |= left & BIT(band);
			left &= ~sharing;
			end += sprintf(end, "%s %u", tl_color_names[color], threshold);
			for (u32 rest = sharing; rest && sharing != bands; rest &= rest - 1)
				end += sprintf(end, rest == sharing ? ", band %u" : ", %u",
					       __ffs(rest));
			panel_add_mark(panel, threshold, name);
		}
	}
}

struct panel *plot_occupancy_panel(struct chart *chart, const struct tl_config *config)
{
	struct axis x = { "occupancy", .unit = config->bytes ? "bytes" : "packets" };
	struct axis y = { "share of time", config->bytes ? "per byte" : "per packet", true,
			  RAREST_SHOWN };

	return chart_add_panel(chart, "Occupancy and thresholds", x, y);
}

void plot_occupancy(struct panel *panel, const char *name, const struct traffic *traffic,
		    const struct tl_config *config, const struct prediction *p)
{
	struct curve *curve = panel_add_curve(panel, name, STROKE_STEPS, panel->nr_curves, 0);
	u32 merged = p->nr_bins / MOST_STEPS + 1;

	for (u32 first = 0; first < p->nr_bins; first += merged) {
		u32 end = min(first + merged, p->nr_bins);
		double width = (double)(end - first) * p->bin_width, share = 0;
		double middle = (double)first * p->bin_width + (width - 1) / 2;

		for (u32 bin = first; bin < end; bin++)
			share += p->occupancy[bin];
		curve_add_point(curve, middle, figure_of(p->occupancy_method, share / width));
	}
	mark_thresholds(panel, traffic, config);
}

int plot_prediction(const char *path, const struct traffic *traffic,
		    const struct tl_config *config, const struct prediction *p)
{
	struct chart chart = {};

	add_losses(&chart, traffic, p);
	add_waits(&chart, config, p);
	if (p->occupancy_method != METHOD_NONE)
		plot_occupancy(plot_occupancy_panel(&chart, config),
			       method_name(p->occupancy_method), traffic, config, p);
	return chart_save(&chart, path);
}
