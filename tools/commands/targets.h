/* SPDX-License-Identifier: GPL-2.0 */
/* Targets for flows that came without: from flags, or by default. */
#ifndef _TWOLEVEL_TARGETS_H
#define _TWOLEVEL_TARGETS_H

#include "arguments.h"

#define TARGETS_HELP								\
	"  --max-loss P         for each committed flow that has no max_loss\n"	\
	"  --max-excess-loss P  the same for the others; 100% is no target\n"	\
	"  --max-wait T         for each committed flow that has no max_wait\n"

#define DEFAULT_TARGETS_HELP								\
	"Where no flow has a max_loss, as in a capture, committed flows get 1e-4, and the\n" \
	"others 1%, unless that would take over 95% of a link that has committed flows.\n"

/* Each is NULL if it is not given. */
struct target_flags {
	const char *max_loss, *max_excess_loss, *max_wait;
};

struct targets {
	double max_loss, max_excess_loss, max_wait;	/* 0 if not given */
};

/* Both return 0, or complain and return EXIT_BAD. */
int targets_parse(struct targets *targets, const struct target_flags *flags);

/* Says which defaults it takes. With @limit_given, a wait is target enough. When
 * @deploying, so is a meter in the words, or to say outright that excess has none.
 */
int targets_fill(struct scenario *s, struct targets given, bool limit_given, bool deploying);

#endif /* _TWOLEVEL_TARGETS_H */
