// SPDX-License-Identifier: GPL-2.0
#include "chart.h"
#include "gnuplot.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

/* In pixels. */
#define WIDTH		860
#define PANEL_HEIGHT	320
#define LEAST_HEIGHT	400

/* In characters. */
#define LONGEST_KEY	44
#define LONGEST_TICK	20
#define TICKS_WIDTH	90

#define MOST_SYMBOLS	40	/* on a line */
#define MOST_VALUES	8	/* that fit side by side */
#define MOST_DECADES	8	/* that get a tick each */
#define BOUND_SYMBOL	10	/* an open triangle that points down */

/* Okabe and Ito's colors, which most eyes can tell apart. */
static const char * const colors[] = {
	"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000",
};

static const int symbols[] = { 7, 4, 2, 12, 6, 1, 8 };

/* What an axis shows. Values are drawn in multiples of @unit. */
struct scale {
	double least, most;
	double unit;
};

/* Cuts @text short, between two characters. */
static char *shorten(const char *text, int longest)
{
	char *copy = allocate(strlen(text) + sizeof("..."), 1), *end = copy;

	for (; *text && ((*text & 0xc0) == 0x80 || longest--); text++)
		*end++ = *text;
	if (*text)
		memcpy(end, "...", sizeof("..."));
	return copy;
}

struct panel *chart_add_panel(struct chart *chart, const char *title, struct axis x, struct axis y)
{
	struct panel *panel = &chart->panel[chart->nr_panels++];

	*panel = (struct panel){ .title = shorten(title, TICKS_WIDTH), .x = x, .y = y };
	return panel;
}

void panel_add_mark(struct panel *panel, double x, const char *name)
{
	int longest = panel->marks_are_ticks ? LONGEST_TICK : LONGEST_KEY;

	for (int i = 0; i < panel->nr_marks; i++)
		if (panel->mark[i].x == x)
			return;
	if (panel->nr_marks < MAX_MARKS)
		panel->mark[panel->nr_marks++] = (struct mark){ x, shorten(name, longest) };
}

struct curve *panel_add_curve(struct panel *panel, const char *name, enum stroke stroke, int color,
			      int dash)
{
	if (panel->nr_curves == MAX_CURVES) {
		panel->crowded = true;
		return NULL;
	}
	panel->curve[panel->nr_curves] = (struct curve){
		name ? shorten(name, LONGEST_KEY) : NULL, stroke, color, dash,
		.point = allocate(MAX_POINTS, sizeof(struct point)),
	};
	return &panel->curve[panel->nr_curves++];
}

void curve_add_point(struct curve *curve, double x, struct figure y)
{
	if (curve && y.method != METHOD_NONE && curve->nr_points < MAX_POINTS)
		curve->point[curve->nr_points++] = (struct point){ x, y };
}

static void include(struct scale *scale, const struct axis *axis, double value)
{
	if (!isfinite(value) || (axis->log && value <= 0))
		return;
	scale->least = fmin(scale->least, value);
	scale->most = fmax(scale->most, value);
}

static void measure(const struct panel *panel, struct scale *x, struct scale *y)
{
	*x = (struct scale){ INFINITY, -INFINITY, 1 };
	*y = *x;
	for (int i = 0; i < panel->nr_marks; i++)
		include(x, &panel->x, panel->mark[i].x);
	for (const struct curve *c = panel->curve; c < panel->curve + panel->nr_curves; c++) {
		for (int i = 0; i < c->nr_points; i++) {
			include(x, &panel->x, c->point[i].x);
			include(y, &panel->y, c->point[i].y.value);
			include(y, &panel->y, c->point[i].y.high);
		}
	}
}

static void write_label(FILE *out, char which, const struct axis *axis, struct scale *scale)
{
	int thousands = 0;
	char label[128];

	if (axis->unit && (!strcmp(axis->unit, "s") || !strcmp(axis->unit, "bit/s")) &&
	    scale->most > 0)
		thousands = clamp_t(int, floor(log10(scale->most) / 3), -3, 3);
	scale->unit = pow(1000, thousands);
	snprintf(label, sizeof(label), axis->unit ? "%s (%s%s)" : "%s", axis->name,
		 thousands == -2 ? "µ" : si_prefix(thousands), axis->unit);
	fprintf(out, "set %clabel ", which);
	gnuplot_quote(out, label);
	fputc('\n', out);
}

/* Ranges are always given, since gnuplot gives up on one that is empty. */
static void write_range(FILE *out, char which, const struct axis *axis, struct scale *scale,
			double margin)
{
	bool empty = scale->least > scale->most;
	double least = empty ? 1 : scale->least / scale->unit;
	double most = empty ? 1 : scale->most / scale->unit;

	if (axis->log) {
		double top = ceil(log10(most) - 1e-9);
		double bottom = fmin(floor(log10(fmax(least, axis->floor)) - margin), top - 1);

		least = pow(10, fmax(bottom, -300));
		most = pow(10, fmax(top, -299) + margin * (top - bottom));
		fprintf(out, "set logscale %c\nset %ctics 1e%.0f\nunset m%ctics\n", which, which,
			ceil((top - bottom) / MOST_DECADES), which);
		fprintf(out, "set format %c '%s'\n", which, bottom < -3 ? "%.0e" : "%g");
	} else {
		double span;

		least = which == 'y' ? 0 : least;
		span = most - least ?: fabs(most) ?: 1;
		least -= which == 'y' ? 0 : margin * span;
		most += margin * span;
	}
	fprintf(out, "set %crange [%.12e:%.12e]\n", which, least, most);
	scale->least = least;
	scale->most = most;
}

static void write_ticks(FILE *out, const struct panel *panel)
{
	int longest = 0;

	fprintf(out, "set xrange [-0.5:%d.5]\nset xtics (", max(panel->nr_marks - 1, 0));
	for (int i = 0; i < panel->nr_marks; i++) {
		char *format = allocate(strlen(panel->mark[i].name) + 1, 2), *end = format;

		/* A tick's name is a format. */
		for (const char *c = panel->mark[i].name; *c; c++) {
			*end++ = *c;
			if (*c == '%')
				*end++ = '%';
		}
		fputs(i ? ", " : "", out);
		gnuplot_quote(out, format);
		free(format);
		fprintf(out, " %d", i);
		longest = max(longest, text_width(panel->mark[i].name));
	}
	fputs(")\n", out);
	if ((longest + 1) * panel->nr_marks > TICKS_WIDTH)
		fputs("set xtics rotate by 35 right\n", out);
}

/* A name that would run into the one before it is left out. */
static void write_marks(FILE *out, const struct panel *panel, const struct scale *x)
{
	for (int i = 0; i < panel->nr_marks; i++) {
		double at = panel->mark[i].x / x->unit;
		bool clear = true;

		for (int j = 0; j < i; j++)
			clear &= fabs(at - panel->mark[j].x / x->unit) > (x->most - x->least) / 60;
		fprintf(out, "set arrow from %e, graph 0 to %e, graph 1 nohead dt 2 lc 'gray30'\n",
			at, at);
		if (!clear)
			continue;
		fputs("set label ", out);
		gnuplot_quote(out, panel->mark[i].name);
		fprintf(out, " at %e, graph 0.03 rotate left offset -1.1,0 front tc 'gray30'\n",
			at);
	}
}

static void write_value(FILE *out, const struct point *point, const struct scale *y)
{
	fputs("set label ", out);
	gnuplot_quote(out, text_of("%s%.3g", point->y.method == METHOD_BOUND ? "< " : "",
				   point->y.value / y->unit).s);
	fprintf(out, " at %e,%e left offset 1.2,0.5 front\n", point->x,
		fmax(point->y.value / y->unit, y->least));
}

/* The columns are x, y as a value and as a bound, and a bar's foot and length. */
static void write_points(FILE *out, const struct panel *panel, int index, const struct scale *x,
			 const struct scale *y)
{
	const struct curve *curve = &panel->curve[index];

	fprintf(out, "$curve%d << end\n", index);
	for (const struct point *p = curve->point; p < curve->point + curve->nr_points; p++) {
		bool bound = p->y.method == METHOD_BOUND, bar = !bound && p->y.low < p->y.high;
		double value = p->y.value > 0 || !panel->y.log ? p->y.value / y->unit : NAN;
		double low = bar ? fmax(p->y.low / y->unit, y->least) : NAN;

		fprintf(out, "%.9e %e %e %e %e\n", p->x / x->unit, bound ? NAN : value,
			bound ? value : NAN, low, fmax(p->y.high / y->unit - low, 0));
	}
	fputs("end\n", out);
	if (curve->stroke != STROKE_VALUES || panel->nr_marks > MOST_VALUES)
		return;
	for (int i = 0; i < curve->nr_points; i++)
		write_value(out, &curve->point[i], y);
}

/* Returns whether the curve has a bound. */
static bool write_curve(FILE *out, const struct curve *curve, int index, bool log)
{
	const char *color = colors[curve->color % ARRAY_SIZE(colors)], *with = "points";
	bool values = false, bars = false, bounds = false;
	struct tl_text data = text_of("$curve%d", index);

	for (const struct point *p = curve->point; p < curve->point + curve->nr_points; p++) {
		bounds |= p->y.method == METHOD_BOUND;
		values |= p->y.method != METHOD_BOUND && (p->y.value > 0 || !log);
		bars |= p->y.method != METHOD_BOUND && p->y.low < p->y.high;
	}
	if (curve->stroke == STROKE_LINE)
		with = curve->nr_points > MOST_SYMBOLS ? "lines" : "linespoints";
	else if (curve->stroke == STROKE_STEPS)
		with = curve->nr_points > 1 ? "histeps" : "points";

	fprintf(out, ", %s%s with %s lc '%s' lw 1.6 dt %d", values ? data.s : "keyentry",
		values ? " using 1:2" : "", with, color, curve->dash % 5 + 1);
	if (strstr(with, "points"))
		fprintf(out, " pt %d ps %s",
			symbols[curve->dash % ARRAY_SIZE(symbols)],
			curve->stroke == STROKE_VALUES ? "0.9" : curve->dash ? "0.8" : "0.6");
	fputs(" title ", out);
	gnuplot_quote(out, curve->name ?: "");
	/* gnuplot's own error bars blank out what is behind their middles. */
	if (bars)
		fprintf(out, ", %s using 1:4:(0):5 with vectors heads size screen 0.005,90 fixed "
			"lc '%s' notitle", data.s, color);
	if (bounds)
		fprintf(out, ", %s using 1:3 with points lc '%s' pt %d notitle", data.s, color,
			BOUND_SYMBOL);
	return bounds;
}

static void write_panel(FILE *out, const struct panel *panel, int key_width)
{
	bool bounds = false;
	struct scale x, y;

	fprintf(out, "reset\nset lmargin 12\nset rmargin %d\nset border 3 lc 'gray30'\n"
		"set tics nomirror out\nset grid ytics lt 1 lc 'gray90'\n"
		"set key at graph 1.01, graph 1 left top Left reverse samplen 3\n"
		"set title ", key_width * 7 / 8 + 10);
	gnuplot_quote(out, panel->title);
	fputc('\n', out);

	measure(panel, &x, &y);
	write_label(out, 'x', &panel->x, &x);
	write_label(out, 'y', &panel->y, &y);
	write_range(out, 'x', &panel->x, &x, panel->x.log ? 0 : 0.02);
	write_range(out, 'y', &panel->y, &y, panel->y.log && !panel->marks_are_ticks ? 0.03 : 0.12);
	if (panel->marks_are_ticks)
		write_ticks(out, panel);
	else
		write_marks(out, panel, &x);
	for (int i = 0; i < panel->nr_curves; i++)
		write_points(out, panel, i, &x, &y);

	/* A line off the chart keeps the axes of a panel that has nothing to show. */
	fprintf(out, "plot %e notitle", y.most * 2);
	for (int i = 0; i < panel->nr_curves; i++)
		bounds |= write_curve(out, &panel->curve[i], i, panel->y.log);
	if (bounds)
		fprintf(out, ", keyentry with points lc 'gray30' pt %d title 'upper bound'",
			BOUND_SYMBOL);
	fputc('\n', out);
	if (panel->crowded)
		warning("the plot has room for only the first %d curves of \"%s\"", MAX_CURVES,
			panel->title);
}

void chart_free(struct chart *chart)
{
	for (struct panel *panel = chart->panel; panel < chart->panel + chart->nr_panels; panel++) {
		for (int i = 0; i < panel->nr_curves; i++) {
			free(panel->curve[i].name);
			free(panel->curve[i].point);
		}
		for (int i = 0; i < panel->nr_marks; i++)
			free(panel->mark[i].name);
		free(panel->title);
	}
}

int chart_save(struct chart *chart, const char *path)
{
	int height = max(PANEL_HEIGHT * chart->nr_panels, LEAST_HEIGHT);
	FILE *script = gnuplot_begin(path, WIDTH, height);
	struct panel *end = chart->panel + chart->nr_panels;
	int key_width = strlen("upper bound");

	for (struct panel *panel = chart->panel; panel < end; panel++)
		for (int i = 0; i < panel->nr_curves; i++)
			key_width = max(key_width, text_width(panel->curve[i].name ?: ""));
	if (script) {
		fprintf(script, "set multiplot layout %d,1\n", chart->nr_panels);
		for (struct panel *panel = chart->panel; panel < end; panel++)
			write_panel(script, panel, key_width);
		fputs("unset multiplot\n", script);
	}
	chart_free(chart);
	return script ? gnuplot_finish(script, path) : EXIT_BAD;
}
