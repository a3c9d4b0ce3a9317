// SPDX-License-Identifier: GPL-2.0
/* A prediction as a point of a study. */
#include "plot.h"
#include "study.h"

#define RAREST_SHOWN	1e-20

const char * const shown_names[] = {
	"loss", "throughput", "wait", "queue", "occupancy", "flow-wait", "peak-wait", NULL,
};

static const struct measure measures[] = {
	[LOSS] = { "loss", "Loss", { "loss", "fraction", true, RAREST_SHOWN }, fraction_text },
	[THROUGHPUT] = { "throughput", "Throughput", { "throughput", .unit = "bit/s" }, rate_text },
	[WAIT] = { "wait", "Wait", { "mean wait", .unit = "s" }, time_text },
	[QUEUE] = { "queue", "Queue", { "mean queue", .unit = "packets" }, number_text },
	[FLOW_WAIT] = { "wait", "Wait of each flow", { "mean wait", .unit = "s" }, time_text },
	[PEAK_WAIT] = { "peak wait", "Peak wait", { "99.9th percentile", .unit = "s" }, time_text },
};

static void add_figures(struct study *study, u32 shown, const struct prediction *p,
			const struct traffic *traffic)
{
	u32 bands = 0;

	for (int i = 0; i < traffic->nr_flows; i++)
		bands |= BIT(traffic->flow[i].band);
	for (int m = LOSS; m <= THROUGHPUT; m++)
		for (int i = 0; i < traffic->nr_flows && (shown & BIT(m)); i++)
			study_add_figure(study, &measures[m], i, traffic->flow[i].name,
					 m == LOSS ? p->flow[i].loss : p->flow[i].throughput);
	for (int m = FLOW_WAIT; m <= PEAK_WAIT; m++)
		for (int i = 0; i < traffic->nr_flows && (shown & BIT(m)); i++)
			study_add_figure(study, &measures[m], i, traffic->flow[i].name,
					 m == FLOW_WAIT ? p->flow[i].wait : p->flow[i].peak_wait);
	for (int m = WAIT; m <= QUEUE; m++)
		for_each_bit(band, shown & BIT(m) ? bands : 0)
			study_add_figure(study, &measures[m], band, text_of("band %llu", band).s,
					 m == WAIT ? p->band[band].wait : p->band[band].queue);
}

/* Only a few distributions can be told apart: the middle one of each curve, or three of one. */
static bool shows_occupancy(const struct study *study)
{
	int count = study->x->range.count, index = study->point % count;

	return index == count / 2 || (count == study->nr_points && (!index || index == count - 1));
}

void study_add_prediction(struct study_output *out, u32 shown, struct prediction p,
			  const struct traffic *traffic, const struct tl_config *config)
{
	char where[160];
	json_t *object;

	add_figures(&out->study, shown, &p, traffic);
	if (out->plot && shown & BIT(OCCUPANCY) && shows_occupancy(&out->study)) {
		study_describe(&out->study, out->study.point, true, where, sizeof(where));
		if (!out->chart.nr_panels)
			plot_occupancy_panel(&out->chart, config);
		plot_occupancy(out->chart.panel, where, traffic, config, &p);
	}
	if (!out->json)
		return;
	/* The occupancy can have a million bins at every point. */
	p.occupancy_method = METHOD_NONE;
	object = report_json(&p, traffic, config);
	json_object_del(object, "occupancy");
	study_add_object(out, object);
}
