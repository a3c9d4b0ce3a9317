/* SPDX-License-Identifier: GPL-2.0 */
/* Traffic and settings: what the arguments TRAFFIC WORDS... of a command say. */
#ifndef _TWOLEVEL_ARGUMENTS_H
#define _TWOLEVEL_ARGUMENTS_H

#include "tools/traffic/scenario.h"

#define TRAFFIC_HELP								\
	"TRAFFIC is a traffic table (CSV; - is standard input), a packet capture, or\n"	\
	"--dev DEV for what the qdisc on DEV sees now. WORDS are the qdisc's own, as in\n" \
	"tc. They must give the link's rate, unless the qdisc on DEV has one.\n"

#define METHOD_HELP								\
	"  --method M     auto (exact where that applies, else simulated), exact,\n"	\
	"                 simulate, closed-form or maxent\n"

/* @argv is what flags_take() left. @dev is the value of --dev, or NULL if
 * argv[0] is the traffic. Returns 0, and then there is a rate and at least one
 * flow, each in a band that exists; or complains and returns EXIT_BAD.
 */
int scenario_read(struct scenario *s, const char *dev, int argc, char **argv);

#endif /* _TWOLEVEL_ARGUMENTS_H */
