// SPDX-License-Identifier: GPL-2.0
#include "study.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

int study_vary(struct study *study, const char *name, const char **argument, enum range_kind kind,
	       const char *unit)
{
	struct varied *varied = &study->varied[study->nr_varied];

	if (!*argument || !is_range(*argument))
		return 0;
	if (study->nr_varied == STUDY_MAX_RANGES)
		return fail("at most %d arguments can be ranges", STUDY_MAX_RANGES);
	if (range_parse(&varied->range, name, *argument, kind))
		return EXIT_BAD;
	if (varied->range.numeric && !varied->range.unit)
		varied->range.unit = unit;
	snprintf(varied->name, sizeof(varied->name), "%s", name);
	for (int i = 0; i < study->nr_varied; i++)
		if (!strcmp(study->varied[i].name, name))
			snprintf(varied->name, sizeof(varied->name), "%s #%d", name,
				 study->nr_varied + 1);
	varied->argument = argument;
	study->nr_varied++;
	return 0;
}

struct tl_text varied_text(const struct varied *varied, int point)
{
	const struct range_value *value = &varied->range.value[varied_index(varied, point)];
	double rate = value->number;
	const char *prefix = take_prefix(&rate, 0, 1000);

	if (!strcmp(varied->range.unit ?: "", "s"))
		return time_text(value->number);
	return strcmp(varied->range.unit ?: "", "bit/s") ? value->text :
							   text_of("%.7g %sbit/s", rate, prefix);
}

void study_describe(const struct study *study, int point, bool with_x, char *text, size_t size)
{
	size_t used = 0;

	*text = '\0';
	for (const struct varied *v = study->varied; v < study->varied + study->nr_varied; v++) {
		bool named = v->range.numeric || with_x;

		if (used < size && (with_x || v->stride != 1 || v->range.count == 1))
			used += snprintf(text + used, size - used, "%s%s%s%s", used ? ", " : "",
					 named ? v->name : "", named ? " " : "",
					 varied_text(v, point).s);
	}
}

/* Gives @varied the next stride, unless it moves with one that has its own. */
static bool place(struct study *study, struct varied *varied)
{
	for (int i = 0; study->together && i < study->nr_varied; i++) {
		const struct varied *other = &study->varied[i];

		if (other->stride && other->range.count == varied->range.count) {
			varied->stride = other->stride;
			return true;
		}
	}
	varied->stride = study->nr_points;
	study->nr_points = min(study->nr_points * varied->range.count, STUDY_MAX_POINTS + 1);
	return false;
}

/* Points are numbered so that x moves fastest. */
static int lay_out(struct study *study)
{
	struct varied *x = NULL;
	bool paired = false;

	for (struct varied *v = study->varied; v < study->varied + study->nr_varied; v++)
		if (!x || 2 * v->range.count + v->range.numeric >
			  2 * x->range.count + x->range.numeric)
			x = v;
	study->x = x;
	study->nr_points = 1;
	if (x)
		place(study, x);
	for (int i = study->nr_varied; i--;)
		if (&study->varied[i] != x)
			paired |= place(study, &study->varied[i]);
	if (study->together && !paired)
		return fail("--together needs two ranges with the same number of values");
	if (study->nr_points > STUDY_MAX_POINTS)
		return fail("the ranges have more than %d combinations", STUDY_MAX_POINTS);
	return 0;
}

static int visit_points(struct study *study, int (*visit)(void *command), void *command)
{
	for (study->point = 0; study->point < study->nr_points; study->point++) {
		char where[160];

		for (struct varied *v = study->varied; v < study->varied + study->nr_varied; v++)
			*v->argument = v->range.value[varied_index(v, study->point)].text.s;
		if (study->x)
			progress("points", (double)study->point / study->nr_points);
		if (!visit(command))
			continue;
		study_describe(study, study->point, true, where, sizeof(where));
		return study->x ? fail("that was at %s", where) : EXIT_BAD;
	}
	progress_end();
	return 0;
}

static struct column *find_column(struct study *study, const struct measure *measure, int index,
				  const char *subject)
{
	struct column *old = study->column;
	int at = study->nr_columns;

	for (int i = 0; i < study->nr_columns; i++) {
		if (old[i].measure == measure && old[i].index == index &&
		    !strcmp(old[i].subject, subject))
			return &old[i];
		if (old[i].measure == measure)
			at = i + 1;
	}
	study->column = allocate(study->nr_columns + 1, sizeof(*old));
	for (int i = 0; i < study->nr_columns; i++)
		study->column[i + (i >= at)] = old[i];
	free(old);
	study->nr_columns++;
	study->column[at] = (struct column){
		measure, index, format_text("%s", subject),
		allocate(study->nr_points, sizeof(struct figure)),
	};
	return &study->column[at];
}

void study_add_figure(struct study *study, const struct measure *measure, int index,
		      const char *subject, struct figure figure)
{
	struct column *column = find_column(study, measure, index, subject);

	column->figure[study->point] = figure;
	column->least = least_shown(column->least, figure.low ?: figure.value);
}

int study_run(struct study *study, int (*check)(void *command), int (*solve)(void *command),
	      void *command)
{
	return lay_out(study) ?: visit_points(study, check, command) ?:
	       visit_points(study, solve, command);
}

void study_free(struct study *study)
{
	for (int i = 0; i < study->nr_varied; i++)
		free(study->varied[i].range.value);
	for (int i = 0; i < study->nr_columns; i++) {
		free(study->column[i].subject);
		free(study->column[i].figure);
	}
	free(study->column);
}
