/* SPDX-License-Identifier: GPL-2.0 */
/* A study's figures, as a table, CSV, JSON or a plot. */
#ifndef _TWOLEVEL_OUTPUT_STUDY_H
#define _TWOLEVEL_OUTPUT_STUDY_H

#include "chart.h"
#include "report.h"
#include "tools/study/study.h"

/* Starts zeroed. */
struct study_output {
	struct study study;
	bool json, csv;
	const char *plot;
	json_t *objects;	/* one for each point */
	struct chart chart;	/* the command's own panels, which come last */
};

/* For the present point. @object is given away. */
void study_add_object(struct study_output *out, json_t *object);

/* Returns 0, or complains and returns EXIT_BAD. */
int study_output_write(struct study_output *out);
void study_output_free(struct study_output *out);

/* study_table.c */
void study_print_table(FILE *out, const struct study *study);
void study_print_csv(FILE *out, const struct study *study);

/* sweep.c. @shown has a bit for each that is asked for. */
enum shown { LOSS, THROUGHPUT, WAIT, QUEUE, OCCUPANCY, FLOW_WAIT, PEAK_WAIT };

extern const char * const shown_names[];

void study_add_prediction(struct study_output *out, u32 shown, struct prediction p,
			  const struct traffic *traffic, const struct tl_config *config);

#endif /* _TWOLEVEL_OUTPUT_STUDY_H */
