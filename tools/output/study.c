// SPDX-License-Identifier: GPL-2.0
#include "study.h"

void study_add_object(struct study_output *out, json_t *object)
{
	json_t *point = json_object(), *at = json_object();
	const struct study *study = &out->study;

	for (const struct varied *v = study->varied; v < study->varied + study->nr_varied; v++) {
		const struct range_value *value = &v->range.value[varied_index(v, study->point)];
		double number = value->number;

		json_object_set_new(at, v->name,
				    !v->range.numeric ? json_string(value->text.s) :
				    number == floor(number) && fabs(number) < 0x1p53 ?
				    json_integer(number) : json_real(number));
	}
	if (study->x)
		json_object_set(point, "at", at);
	json_object_update(point, object);
	out->objects = out->objects ?: json_array();
	json_array_append_new(out->objects, point);
	json_decref(object);
	json_decref(at);
}

static void print_json(const struct study *study, json_t *objects)
{
	json_t *list;

	if (!study->x) {
		report_print_json(stdout, json_incref(json_array_get(objects, 0)));
		return;
	}
	list = json_array();
	for (const struct varied *v = study->varied; v < study->varied + study->nr_varied; v++)
		json_array_append_new(list, json_pack("{ss, ss?}", "name", v->name,
						      "unit", v->range.unit));
	report_print_json(stdout, json_pack("{so, sO}", "varied", list, "points", objects));
}

/* A curve for each column, and each combination of the other ranges. */
static void draw_measure(const struct study *study, struct chart *chart, const struct column *first,
			 const struct column *end)
{
	const struct range *x = &study->x->range;
	struct axis axis = {
		*study->x->label ? study->x->label : study->x->name, x->unit, .log = x->geometric,
	};
	struct panel *panel = chart_add_panel(chart, first->measure->title, axis,
					      first->measure->axis);
	bool several = study->nr_points > x->count;

	panel->marks_are_ticks = !x->numeric;
	for (int i = 0; !x->numeric && i < x->count; i++)
		panel_add_mark(panel, i, x->value[i].text.s);
	for (int start = 0; start < study->nr_points; start += x->count) {
		for (const struct column *column = first; column < end; column++) {
			int group = start / x->count, subject = column - first;
			char where[160], name[256];
			struct curve *curve;

			study_describe(study, start, false, where, sizeof(where));
			snprintf(name, sizeof(name), "%.90s%s%s", column->subject,
				 *column->subject && *where ? ", " : "", where);
			curve = panel_add_curve(panel, *name ? name : NULL,
						x->numeric ? STROKE_LINE : STROKE_POINTS,
						several ? group : subject, subject);
			for (int i = 0; i < x->count; i++)
				curve_add_point(curve, x->numeric ? x->value[i].number : i,
						column->figure[start + i]);
		}
	}
}

static int draw(const struct study *study, struct chart *own, const char *path)
{
	const struct column *first = study->column, *end = first + study->nr_columns, *next;
	struct chart chart = {};

	for (; study->x && first < end; first = next) {
		for (next = first; next < end && next->measure == first->measure;)
			next++;
		if (first->measure->title)
			draw_measure(study, &chart, first, next);
	}
	for (int i = 0; i < own->nr_panels; i++)
		chart.panel[chart.nr_panels++] = own->panel[i];
	own->nr_panels = 0;
	return chart_save(&chart, path);
}

int study_output_write(struct study_output *out)
{
	if (out->json)
		print_json(&out->study, out->objects);
	else
		(out->csv ? study_print_csv : study_print_table)(stdout, &out->study);
	return out->plot ? draw(&out->study, &out->chart, out->plot) : 0;
}

void study_output_free(struct study_output *out)
{
	study_free(&out->study);
	json_decref(out->objects);
	chart_free(&out->chart);
}
