/* SPDX-License-Identifier: GPL-2.0 */
/* The checks of twolevel doctor. Each says what it finds, and how to mend it. */
#ifndef _TWOLEVEL_DOCTOR_H
#define _TWOLEVEL_DOCTOR_H

#include <stdio.h>

#include "tools/netlink/totals.h"

enum verdict {
	VERDICT_OK,
	VERDICT_NOTE,		/* may be as the user wants it */
	VERDICT_PROBLEM,
};

struct findings {
	struct finding *list;
	int count, room;
	int problems;
};

/* The text's first line is the finding, and the rest is advice. Findings of one
 * @kind and verdict are printed together, the heaviest first.
 */
__printf(5, 6) void found_like(struct findings *findings, enum verdict verdict, const void *kind,
			       double weight, const char *format, ...);

#define found_weighing(findings, verdict, weight, format, ...)	\
	found_like(findings, verdict, NULL, weight, format, ##__VA_ARGS__)
#define found(findings, verdict, format, ...)			\
	found_weighing(findings, verdict, 0, format, ##__VA_ARGS__)

/* Prints and frees them. Unless @all, only the first few of each kind. */
void findings_print(FILE *out, struct findings *findings, bool all);

/* The module, tc's plugin, and their versions. */
void check_installation(struct findings *findings);

/* Counters do not show a packet that is stuck, but two readings do. */
struct readings {
	struct device first, second;	/* @second is empty if nothing was queued at first */
	double seconds;			/* between them */
};

/* How long after the @first reading the second should be; 0 if none is needed. */
double seconds_to_second_reading(const struct device *first);

/* @device is a part of the first reading. */
void check_device(struct findings *findings, const struct device *device,
		  const struct readings *readings);

/* Each twolevel qdisc by itself. Returns whether committed traffic has fared well in all. */
bool check_instances(struct findings *findings, const struct device *device,
		     const struct readings *readings);

/* @qdisc in the second reading, or NULL if it is not there, or has been replaced. */
const struct qdisc *qdisc_later(const struct readings *readings, const struct qdisc *qdisc);

u32 qdisc_backlog(const struct qdisc *qdisc);

#endif /* _TWOLEVEL_DOCTOR_H */
