// SPDX-License-Identifier: GPL-2.0
/* The SRAM at one point of a study: its figures, JSON and plot. */
#include "sram.h"
#include "tools/base/terminal.h"

#define CURVE_POINTS		200
#define SLOTS_PER_LOOKAHEAD	100

static const struct measure size_measure = {
	"size", "SRAM", { "size", .unit = "cells" }, number_text,
};

static const struct measure lookahead_measure = {
	"lookahead", "Lookahead", { "lookahead", .unit = "slots" }, number_text,
};

static const struct measure seen_measure = {
	"simulated", "Failures in a simulation of these sizes",
	{ "probability", "fraction", .log = true }, fraction_text,
};

static void draw_side(struct panel *panel, const struct sram_model *model, struct sram_sizes sizes,
		      bool head, const struct sram_levels *seen)
{
	double mean = sram_worst_case(&model->sram) / 2.0, most = max(sizes.tail, sizes.head);
	double from = fmax(0, mean - (most - mean) / 4), span = (most - from) * 1.15 + 1;
	struct curve *curve;

	curve = panel_add_curve(panel, head ? "head, at most" : "tail", STROKE_LINE, head, 0);
	for (int i = 0; i <= CURVE_POINTS; i++) {
		u32 cells = from + span * i / CURVE_POINTS;
		double chance = head ? sram_head_exceeds(model, sizes.lookahead, cells) :
				       sram_tail_exceeds(model, cells);

		curve_add_point(curve, cells, figure_of(METHOD_CLOSED_FORM, chance));
	}
	if (!seen)
		return;
	curve = panel_add_curve(panel, head ? "head, simulated" : "tail, simulated", STROKE_POINTS,
				head, 0);
	for (int i = 0; i < SRAM_LEVELS; i++)
		if (seen->exceeded[i].method == METHOD_SIMULATED && seen->cells[i] >= from)
			curve_add_point(curve, seen->cells[i], seen->exceeded[i]);
}

static void draw_point(struct chart *chart, const struct sram_case *c,
		       const struct sram_model *model, const struct sram_seen *seen)
{
	double rarest = fmin(c->overflow, c->underflow) / 100;
	struct sram_sizes sizes = c->trial.sizes;
	struct panel *panel;
	char title[96];

	snprintf(title, sizeof(title), "SRAM for %u queues; the worst case is %u cells",
		 model->sram.queues, sram_worst_case(&model->sram));
	panel = chart_add_panel(chart, title, size_measure.axis,
				(struct axis){ "chance of holding more", NULL, true, rarest });
	draw_side(panel, model, sizes, false, c->simulate ? &seen->tail : NULL);
	draw_side(panel, model, sizes, true, c->simulate ? &seen->head : NULL);
	panel_add_mark(panel, sizes.tail, "tail size");
	panel_add_mark(panel, sizes.head, "head size");
	panel_add_mark(panel, sram_worst_case(&model->sram) / 2.0, "mean");
}

static json_t *add_seen(struct study *study, const struct sram_seen *seen)
{
	static const char * const keys[] = { "tail_overflow", "head_overflow", "late" };
	static const char * const subjects[] = { "tail overflow", "head overflow", "late cells" };
	const struct figure figures[] = {
		seen->tail.exceeded[SRAM_LEVEL_OF_SIZE], seen->head.exceeded[SRAM_LEVEL_OF_SIZE],
		seen->late,
	};
	json_t *object = json_object();

	for (int i = 0; i < ARRAY_SIZE(figures); i++) {
		report_add_figure(object, keys[i], figures[i]);
		study_add_figure(study, &seen_measure, i, subjects[i], figures[i]);
	}
	return object;
}

static void add_size(struct study *study, int index, const char *subject, double cells)
{
	study_add_figure(study, &size_measure, index, subject,
			 figure_of(METHOD_CLOSED_FORM, cells));
}

int sram_study(struct study_output *out, struct sram_case *c)
{
	struct study *study = &out->study;
	struct sram_seen seen;
	struct sram_model model;
	struct sram_sizes sizes;
	json_t *object;
	u32 worst;

	sram_model_init(&model, &c->trial.sram);
	sizes = sram_size(&model, c->overflow, c->underflow);
	c->trial.sizes = sizes;
	worst = sram_worst_case(&model.sram);
	if (c->simulate && c->trial.slots < (u64)sizes.lookahead * SLOTS_PER_LOOKAHEAD) {
		sram_model_free(&model);
		return fail("%llu slots are too few to simulate a lookahead of %u: --slots must be "
			    "%d times that", c->trial.slots, sizes.lookahead, SLOTS_PER_LOOKAHEAD);
	}
	if (sizes.tail > worst && !c->warned) {
		warning("with so few queues for the load, the worst case is the smaller tail");
		c->warned = true;
	}

	add_size(study, 0, "tail", sizes.tail);
	add_size(study, 1, "head", sizes.head);
	add_size(study, 2, "mean", worst / 2.0);
	add_size(study, 3, "worst case", worst);
	study_add_figure(study, &lookahead_measure, 0, "",
			 figure_of(METHOD_CLOSED_FORM, sizes.lookahead));
	object = json_pack("{ss, si, si, sf, sf, sf, si, si, si, sf, si}",
			   "method", method_name(METHOD_CLOSED_FORM), "queues", model.sram.queues,
			   "block", model.sram.block, "load", model.sram.load,
			   "overflow", c->overflow, "underflow", c->underflow,
			   "tail_cells", sizes.tail, "head_cells", sizes.head,
			   "lookahead", sizes.lookahead, "mean_cells", worst / 2.0,
			   "worst_case_cells", worst);
	if (c->simulate) {
		sram_simulate(&c->trial, &seen);
		json_object_set_new(object, "simulation", add_seen(study, &seen));
	}
	study_add_object(out, object);
	if (out->plot && !study->x)
		draw_point(&out->chart, c, &model, &seen);
	sram_model_free(&model);
	return 0;
}
