/* SPDX-License-Identifier: GPL-2.0 */
/* A prediction, for people and for programs. */
#ifndef _TWOLEVEL_REPORT_H
#define _TWOLEVEL_REPORT_H

#include <jansson.h>
#include <stdio.h>

#include "tools/predict/predict.h"

/* Tables of the flows, with their targets if any has one, the bands and the occupancy. */
void report_print(FILE *out, const struct prediction *p, const struct traffic *traffic,
		  const struct tl_config *config);

/* How a report opens: the link's rate and the load, as they were read. */
void report_print_load(FILE *out, const struct traffic *traffic, const struct tl_config *config);

/* For more tables like those. */
number_form *loss_form(const struct prediction *p, const struct traffic *traffic);
int name_width(const struct traffic *traffic);

/* A new object with "method", "flows" (one for each), "bands" (one for each
 * that @config has, in order) and "occupancy". The caller may add keys.
 */
json_t *report_json(const struct prediction *p, const struct traffic *traffic,
		    const struct tl_config *config);

/* Adds @key (null if there is no figure), KEY_method and, if it has one, KEY_interval. */
void report_add_figure(json_t *object, const char *key, struct figure figure);

json_t *number_or_null(bool present, double value);

/* Prints @json and a newline, and releases it. */
void report_print_json(FILE *out, json_t *json);

/* comparison.c: an approximation's error, beside the exact answer. */
void comparison_print(FILE *out, const struct prediction *p, const struct prediction *exact,
		      const struct traffic *traffic);

/* Adds loss_exact, loss_error, wait_exact and wait_error to what report_json() made. */
void comparison_add_json(json_t *report, const struct prediction *p,
			 const struct prediction *exact);

#endif /* _TWOLEVEL_REPORT_H */
