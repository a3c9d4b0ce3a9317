/* SPDX-License-Identifier: GPL-2.0 */
/* A tap is one direction of one interface. Of a capture that has several, which are to count? */
#ifndef _TWOLEVEL_TAPS_H
#define _TWOLEVEL_TAPS_H

#include "decode.h"
#include "tc/error.h"

#define MAX_TAPS	8192

/* @direction and @interfaces are what the user gave, or NULL. May return NULL. */
struct taps *taps_new(const char *direction, const char *interfaces, struct tl_error *err);

/* Returns the number of the packet's tap, or -1 if there are too many. */
int taps_count(struct taps *taps, const struct decoded *packet);

/* After the last packet. Says what it chose, if there was a choice. Returns 0 or -1. */
int taps_choose(struct taps *taps, const char *capture_name, struct tl_error *err);

/* Until the choice is made, this is whether the user allows it. */
bool tap_is_used(const struct taps *taps, u32 number);

#endif /* _TWOLEVEL_TAPS_H */
