/* SPDX-License-Identifier: GPL-2.0 */
/* The flags of a command that takes ranges. */
#ifndef _TWOLEVEL_RANGES_H
#define _TWOLEVEL_RANGES_H

#include "flags.h"
#include "tools/output/study.h"

#define STUDY_HELP								\
	"  --json, --csv  in place of a table\n"				\
	"  --plot FILE    also draw an .svg or a .png, through gnuplot\n"	\
	"  --together     ranges of equal length move in step\n"		\
	"\n"									\
	"A range is FROM..TO, FROM..TO:STEP, FROM..TO:xFACTOR or A,B,C. Of several, every\n" \
	"combination is tried, and the longest is the plot's x axis.\n"

/* A flag whose value is a number within bounds, or a range of such. */
struct bounded {
	const char *name;	/* without the dashes */
	enum range_kind kind;
	double least, most;
	const char *unit;
	bool required;
	const char *text;	/* NULL if the flag is not given */
	double value;		/* is left alone then */
};

/* As flags_take(), with the flags of STUDY_HELP besides @own. */
int study_take_flags(struct study_output *out, int argc, char **argv, const struct flag *own);

/* Each returns 0, or complains and returns EXIT_BAD. */

/* Takes a command's flags: @numbers, @others and a study's. Any that is text may be a range. */
int bounded_take(struct study_output *out, int argc, char **argv, struct bounded *numbers,
		 int count, const struct flag *others);

/* Reads the values at the study's present point. */
int bounded_read(struct bounded *numbers, int count);

/* As study_run(), and then writes the figures. */
int run_study(struct study_output *out, int (*check)(void *), int (*solve)(void *), void *job);

#endif /* _TWOLEVEL_RANGES_H */
