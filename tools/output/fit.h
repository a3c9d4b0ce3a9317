/* SPDX-License-Identifier: GPL-2.0 */
/* What a fit found: its flows, their counts, and how well each describes what was seen. */
#ifndef _TWOLEVEL_OUTPUT_FIT_H
#define _TWOLEVEL_OUTPUT_FIT_H

#include "report.h"
#include "tools/fit/arrivals.h"

void fit_print_counts(FILE *out, const struct traffic *traffic, const struct fit *fit);

/* Each model's loss beside replay's, at a few loads and limits. */
void fit_print_losses(FILE *out, const struct traffic *traffic, const struct fit *fit);

/* The same as curves, for the busiest flows. Returns 0, or complains and returns EXIT_BAD. */
int fit_plot(const char *path, const struct traffic *traffic, const struct fit *fit);

json_t *fit_json(const struct traffic *traffic, const struct fit *fit);

#endif /* _TWOLEVEL_OUTPUT_FIT_H */
