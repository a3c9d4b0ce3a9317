// SPDX-License-Identifier: GPL-2.0
#include "study.h"
#include "tools/base/memory.h"

#define TABLE_WIDTH	100
#define GAP		"  "

struct cell {
	char s[128];
};

static struct cell cell_of(const struct column *column, int point)
{
	number_form *text = column->measure->text;
	struct figure figure = column->figure[point];
	bool interval = figure.method != METHOD_BOUND && figure.low < figure.high;
	struct cell cell;

	if (text == fraction_text)
		text = fraction_form(column->least);
	snprintf(cell.s, sizeof(cell.s), interval ? "%s (%s to %s)" : "%s",
		 figure_text(figure, text).s, text(figure.low).s, text(figure.high).s);
	return cell;
}

/* A bit for each method at these points. */
static u32 methods_in(const struct study *study, int first, int end)
{
	u32 methods = 0;

	for (int i = 0; i < study->nr_columns; i++)
		for (int point = first; point < end; point++)
			methods |= BIT(study->column[i].figure[point].method);
	return methods & ~BIT(METHOD_NONE);
}

static void print_methods(FILE *out, u32 methods, const char *between)
{
	if (methods & BIT(METHOD_BOUND))
		methods = (methods & ~BIT(METHOD_BOUND)) | BIT(METHOD_SIMULATED);
	for (; methods; methods &= methods - 1)
		fprintf(out, "%s%s", method_name(__ffs(methods)),
			methods & (methods - 1) ? between : "");
}

static int column_width(const struct study *study, const struct column *column)
{
	int width = max(text_width(column->subject), text_width(column->measure->name));

	for (int point = 0; point < study->nr_points; point++)
		width = max(width, text_width(cell_of(column, point).s));
	return width;
}

static int varied_width(const struct varied *varied)
{
	int width = text_width(varied->name);

	for (int i = 0; i < varied->range.count; i++)
		width = max(width, text_width(varied_text(varied, i * varied->stride).s));
	return width;
}

/* Rows -2 and -1 are the heading. */
static void print_row(FILE *out, const struct study *study, int row, int first, int end,
		      const int *varied_widths, const int *widths)
{
	for (int i = 0; i < study->nr_varied; i++) {
		const struct varied *varied = &study->varied[i];

		fputs(i ? GAP : "", out);
		print_text(out, row == -2 ? "" : row == -1 ? varied->name :
				varied_text(varied, row).s, varied_widths[i]);
	}
	for (int i = first; i < end; i++) {
		const struct column *column = &study->column[i];

		fputs(GAP, out);
		print_text(out, row == -2 ? column->measure->name : row == -1 ? column->subject :
				cell_of(column, row).s, i + 1 < end ? widths[i] : 0);
	}
	fputc('\n', out);
}

/* Columns that do not fit go into another table below, with all of their measure if they can. */
static void print_tables(FILE *out, const struct study *study)
{
	int *widths = allocate(study->nr_columns, sizeof(*widths));
	int varied_widths[STUDY_MAX_RANGES] = {}, room = TABLE_WIDTH;

	for (int i = 0; i < study->nr_varied; i++) {
		varied_widths[i] = varied_width(&study->varied[i]);
		room -= varied_widths[i] + strlen(GAP);
	}
	for (int i = 0; i < study->nr_columns; i++)
		widths[i] = column_width(study, &study->column[i]);
	for (int first = 0, end; first < study->nr_columns; first = end) {
		int used = widths[first], whole = 0;

		for (end = first + 1; end < study->nr_columns; end++) {
			if (study->column[end].measure != study->column[end - 1].measure)
				whole = end;
			used += strlen(GAP) + widths[end];
			if (used > room) {
				end = whole ?: end;
				break;
			}
		}
		for (int row = -2; row < study->nr_points; row++)
			print_row(out, study, row, first, end, varied_widths, widths);
		fputc('\n', out);
	}
	free(widths);
}

static void print_list(FILE *out, const struct study *study)
{
	const struct column *end = study->column + study->nr_columns;
	int width = 0;

	for (const struct column *c = study->column; c < end; c++)
		width = max(width, text_width(c->measure->name) + text_width(c->subject));
	for (const struct column *c = study->column; c < end; c++) {
		fprintf(out, "%s ", c->measure->name);
		print_text(out, c->subject, width - text_width(c->measure->name));
		fprintf(out, GAP "%s\n", cell_of(c, 0).s);
	}
	fputc('\n', out);
}

void study_print_table(FILE *out, const struct study *study)
{
	u32 methods = methods_in(study, 0, study->nr_points);

	(study->x ? print_tables : print_list)(out, study);
	if (!methods)
		return;
	fputs("Method: ", out);
	print_methods(out, methods, ", ");
	if (methods & BIT(METHOD_SIMULATED))
		fputs(". Intervals are at 95%", out);
	if (methods & BIT(METHOD_BOUND))
		fputs(". < is a bound on what was too rare to be seen", out);
	fputs(".\n", out);
}

static bool has_interval(const struct study *study, const struct column *column)
{
	for (int point = 0; point < study->nr_points; point++)
		if (column->figure[point].method == METHOD_SIMULATED ||
		    column->figure[point].method == METHOD_BOUND)
			return true;
	return false;
}

static void print_heading(FILE *out, const char *name, const char *subject, const char *end,
			  const char *unit)
{
	char *heading = format_text(unit ? "%s%s%s%s (%s)" : "%s%s%s%s", name, *subject ? " " : "",
				    subject, end, unit);

	print_csv_text(out, heading);
	fputc(',', out);
	free(heading);
}

/* A bound is no value, so it has only its interval. */
static void print_figure(FILE *out, struct figure figure, bool interval)
{
	bool bound = figure.method == METHOD_BOUND;

	if (figure.method != METHOD_NONE && !bound)
		fprintf(out, "%.10g", figure.value);
	fputc(',', out);
	if (interval && figure.method == METHOD_NONE)
		fputs(",,", out);
	else if (interval)
		fprintf(out, "%.10g,%.10g,", bound ? 0 : figure.low, figure.high);
}

void study_print_csv(FILE *out, const struct study *study)
{
	static const char * const ends[] = { "", " low", " high" };
	const struct varied *last = study->varied + study->nr_varied;
	bool *interval = allocate(study->nr_columns, sizeof(*interval));

	for (const struct varied *v = study->varied; v < last; v++)
		print_heading(out, v->name, "", "", v->range.unit);
	for (int i = 0; i < study->nr_columns; i++) {
		const struct column *c = &study->column[i];

		interval[i] = has_interval(study, c);
		for (int end = 0; end < (interval[i] ? ARRAY_SIZE(ends) : 1); end++)
			print_heading(out, c->measure->name, c->subject, ends[end],
				      c->measure->axis.unit);
	}
	fputs("methods\n", out);

	for (int point = 0; point < study->nr_points; point++) {
		for (const struct varied *v = study->varied; v < last; v++) {
			const struct range_value *value = &v->range.value[varied_index(v, point)];

			if (v->range.numeric)
				fprintf(out, "%.12g", value->number);
			else
				print_csv_text(out, value->text.s);
			fputc(',', out);
		}
		for (int i = 0; i < study->nr_columns; i++)
			print_figure(out, study->column[i].figure[point], interval[i]);
		print_methods(out, methods_in(study, point, point + 1), " ");
		fputc('\n', out);
	}
	free(interval);
}
