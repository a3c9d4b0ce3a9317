/* SPDX-License-Identifier: GPL-2.0 */
/* A picture: panels, one above the other, that gnuplot draws. */
#ifndef _TWOLEVEL_CHART_H
#define _TWOLEVEL_CHART_H

#include "tools/traffic/prediction.h"

#define MAX_PANELS	7
#define MAX_CURVES	14	/* in a panel: what its key has room for */
#define MAX_MARKS	24
#define MAX_POINTS	1000	/* on a curve */

enum stroke {
	STROKE_LINE,		/* with a symbol at each point, unless they are many */
	STROKE_STEPS,
	STROKE_POINTS,
	STROKE_VALUES,		/* points, with their values if there is room */
};

struct point {
	double x;
	struct figure y;	/* an interval is drawn as a bar, and a bound as a triangle */
};

struct curve {
	char *name;		/* NULL keeps it out of the key */
	enum stroke stroke;
	int color, dash;	/* any numbers, from 0 */
	struct point *point;
	int nr_points;
};

struct mark {
	double x;
	char *name;
};

struct panel {
	char *title;
	struct axis x, y;
	struct curve curve[MAX_CURVES];
	int nr_curves;
	bool crowded;		/* curves were left out */
	struct mark mark[MAX_MARKS];
	int nr_marks;
	bool marks_are_ticks;	/* they name the places on x; else each is a vertical line */
};

/* Starts zeroed. */
struct chart {
	struct panel panel[MAX_PANELS];
	int nr_panels;
};

/* These copy the title and the names, which may be the user's text. */
struct panel *chart_add_panel(struct chart *chart, const char *title, struct axis x, struct axis y);
void panel_add_mark(struct panel *panel, double x, const char *name);

/* Returns NULL if the panel is full. curve_add_point() takes that, and METHOD_NONE, calmly. */
struct curve *panel_add_curve(struct panel *panel, const char *name, enum stroke stroke, int color,
			      int dash);
void curve_add_point(struct curve *curve, double x, struct figure y);

/* Draws the chart and frees it. Returns 0, or complains and returns EXIT_BAD. */
int chart_save(struct chart *chart, const char *path);
void chart_free(struct chart *chart);

#endif /* _TWOLEVEL_CHART_H */
