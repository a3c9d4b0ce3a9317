/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A command that is run at each point of its ranges, and the figures that it
 * gives: what sweep, slotted and sram share.
 */
#ifndef _TWOLEVEL_STUDY_H
#define _TWOLEVEL_STUDY_H

#include "range.h"
#include "tools/base/figure.h"

#define STUDY_MAX_RANGES	4
#define STUDY_MAX_POINTS	10000

/* A kind of figure. It gets a panel of the plot. */
struct measure {
	const char *name;
	const char *title;	/* of the panel; NULL if it has none */
	struct axis axis;
	number_form *text;
};

/* A measure of one flow, band or class. */
struct column {
	const struct measure *measure;
	int index;		/* among those of the measure */
	char *subject;
	struct figure *figure;	/* at each point */
	double least;		/* of those that are not 0 */
};

struct varied {
	struct range range;
	char name[24];
	char label[64];		/* of an axis, if not @name */
	const char **argument;	/* receives each value in turn */
	int stride;		/* points from one value to the next */
};

/* Starts zeroed. */
struct study {
	bool together;		/* ranges of equal length move in step */
	struct varied varied[STUDY_MAX_RANGES];
	int nr_varied;
	const struct varied *x;	/* the longest, or NULL if there is none */
	int point, nr_points;

	struct column *column;	/* those of a measure are side by side */
	int nr_columns;
};

/* Each of these returns 0, or complains and returns EXIT_BAD. */

/* If *@argument is a range, it is varied. @unit is that of bare numbers, or NULL. */
int study_vary(struct study *study, const char *name, const char **argument, enum range_kind kind,
	       const char *unit);

/* Varies each range among the qdisc's words, under the name of its word. */
int study_vary_words(struct study *study, int argc, char **argv);

/* Calls @check at every point, so that bad input costs no work, then @solve at
 * every point.
 */
int study_run(struct study *study, int (*check)(void *command), int (*solve)(void *command),
	      void *command);

void study_free(struct study *study);

/* For @solve. Columns come in the order that they are first added. */
void study_add_figure(struct study *study, const struct measure *measure, int index,
		      const char *subject, struct figure figure);

static inline int varied_index(const struct varied *varied, int point)
{
	return point / varied->stride % varied->range.count;
}

/* Its value at @point, for people. */
struct tl_text varied_text(const struct varied *varied, int point);

/* Writes "limit 99, excess 80": all that is varied, or all but what moves along x. */
void study_describe(const struct study *study, int point, bool with_x, char *text, size_t size);

#endif /* _TWOLEVEL_STUDY_H */
