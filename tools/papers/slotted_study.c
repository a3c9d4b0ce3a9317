// SPDX-License-Identifier: GPL-2.0
/* The slotted switch at one point of a study: its figures, JSON and plot. */
#include "slotted.h"

#define RAREST_SHOWN	1e-20

const char * const scheme_names[] = {
	"none", "pbs", "pbso", "pbso-sorted", "pushout", NULL,
};

static const char * const class_names[] = { "class 1", "class 2", "class 3" };

static const struct measure threshold_measure = {
	"threshold", "Best threshold", { "threshold", .unit = "packets" }, number_text,
};

static const struct measure load_measure = {
	"load", "Greatest load", { "load", .unit = "packets a slot" }, number_text,
};

static const struct measure loss_measure = {
	"loss", "Loss", { "loss", "fraction", true, RAREST_SHOWN }, fraction_text,
};

static json_t *to_json(const struct slotted_case *c, const struct slotted_result *result)
{
	const struct slotted *s = &c->slotted;
	json_t *losses = json_array(), *classes = json_array(), *occupancy = json_array();

	for (int i = 0; i < c->nr_classes; i++) {
		json_t *class = json_pack("{si, sf}", "class", i + 1, "load", s->load[i]);

		json_object_set_new(class, "threshold", json_integer(s->threshold[i]));
		report_add_figure(class, "loss", result->loss[i]);
		json_array_append(losses, json_object_get(class, "loss"));
		json_array_append_new(classes, class);
	}
	for (u32 length = 0; length <= s->threshold[0]; length++)
		json_array_append_new(occupancy, json_real(result->occupancy[length]));
	return json_pack("{ss, ss, si, si, si, sf, sf, so, so, so}",
			 "method", method_name(c->simulated ? METHOD_SIMULATED : METHOD_EXACT),
			 "scheme", scheme_names[s->scheme], "ports", s->ports,
			 "buffer", s->threshold[0], "threshold", s->threshold[1],
			 "load", slotted_load(s), "share", s->load[0] / slotted_load(s),
			 "loss", losses, "classes", classes, "occupancy", occupancy);
}

static void draw_point(struct study_output *out, const struct slotted_case *c,
		       const struct slotted_result *result)
{
	struct panel *panel = chart_add_panel(&out->chart, loss_measure.title,
					      (struct axis){ .name = "class" }, loss_measure.axis);
	const char *scheme = scheme_names[c->slotted.scheme];
	struct curve *curve = panel_add_curve(panel, scheme, STROKE_VALUES, 0, 0);
	const u32 *threshold = c->slotted.threshold;

	panel->marks_are_ticks = true;
	for (int i = 0; i < c->nr_classes; i++) {
		panel_add_mark(panel, i, class_names[i]);
		curve_add_point(curve, i, result->loss[i]);
	}

	panel = chart_add_panel(&out->chart, "Occupancy and thresholds",
				(struct axis){ "occupancy after the arrivals", .unit = "packets" },
				(struct axis){ "share of slots", NULL, true, RAREST_SHOWN });
	curve = panel_add_curve(panel, scheme, STROKE_STEPS, 0, 0);
	for (u32 length = 0; length <= threshold[0]; length++)
		curve_add_point(curve, length, figure_of(METHOD_EXACT, result->occupancy[length]));
	for (int i = 0; i < c->nr_classes; i++)
		panel_add_mark(panel, threshold[i], i ? class_names[i] : "buffer");
}

/* What a search in vain came nearest with is no answer, and stays out of the table. */
static void add_figures(struct study_output *out, const struct slotted_case *c,
			const struct slotted_result *result, bool met)
{
	enum method found = met ? METHOD_EXACT : METHOD_NONE;
	const struct slotted *s = &c->slotted;
	bool searched = c->goal.load || c->goal.threshold;
	struct study *study = &out->study;

	if (c->goal.load && !c->goal.fixed_load2)
		study_add_figure(study, &load_measure, 0, "in all",
				 figure_of(found, slotted_load(s)));
	if (c->goal.load)
		study_add_figure(study, &load_measure, 1, class_names[0],
				 figure_of(found, s->load[0]));
	if (!c->threshold_given && has_targets(&c->goal))
		study_add_figure(study, &threshold_measure, 0, class_names[1],
				 figure_of(found, s->threshold[1]));
	for (int i = 0; i < min(c->nr_classes, TL_COLORS); i++)
		study_add_figure(study, &loss_measure, i, class_names[i],
				 met || !searched ? result->loss[i] : (struct figure){});
}

bool slotted_study(struct study_output *out, struct slotted_case *c)
{
	bool met = !has_targets(&c->goal) || slotted_search(&c->slotted, &c->goal);
	struct slotted_result result;
	json_t *object;

	if (c->simulated)
		slotted_simulate(&c->slotted, c->slots, c->seed, &result);
	else
		slotted_solve(&c->slotted, &result);

	add_figures(out, c, &result, met);
	object = to_json(c, &result);
	if (has_targets(&c->goal))
		json_object_set_new(object, "met", json_boolean(met));
	study_add_object(out, object);
	if (out->plot && !out->study.x)
		draw_point(out, c, &result);
	return met;
}
