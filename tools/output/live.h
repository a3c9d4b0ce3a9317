/* SPDX-License-Identifier: GPL-2.0 */
/* What a running qdisc does: for people, and for programs. */
#ifndef _TWOLEVEL_LIVE_H
#define _TWOLEVEL_LIVE_H

#include <stdio.h>

#include "tools/netlink/totals.h"

/* @growth is what was counted in the last @seconds. JSON takes one line. */
void live_print(FILE *out, const char *dev, const struct totals *growth, double seconds);
void live_print_json(FILE *out, const char *dev, const struct totals *growth, double seconds);

/* A device's name is any bytes, but JSON and Prometheus take only UTF-8. */
struct tl_text device_label(const char *dev);

#endif /* _TWOLEVEL_LIVE_H */
