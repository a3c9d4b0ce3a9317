/* SPDX-License-Identifier: GPL-2.0 */
/* Qdiscs to put in a band, traffic that provokes them, and the books of a tree. */
#ifndef _TWOLEVEL_CHILDREN_H
#define _TWOLEVEL_CHILDREN_H

#include "request.h"

#define CHILD_KINDS	14
#define PROMPT_KINDS	9	/* the first so many never hold a packet back */

/* Each one's words for tc. */
extern const char * const child_kinds[CHILD_KINDS];

/* Gives band 1 + kind that child, with handle 0x100 + kind. This sets the MTU to
 * 1500, because codel drops nothing from a queue that is below it.
 */
void graft_each_kind(void);

/* A burst of several flows, sizes and colors, with some GSO. */
void send_mixture(int band);

/* Each qdisc's qlen and backlog are its children's and its own. Nothing may be moving. */
void expect_levels_add_up(void);
void expect_all_levels_empty(void);

#endif /* _TWOLEVEL_CHILDREN_H */
