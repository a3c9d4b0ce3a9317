/* SPDX-License-Identifier: GPL-2.0 */
/* Fitting flows to the counters of a running qdisc. */
#ifndef _TWOLEVEL_MEASURE_H
#define _TWOLEVEL_MEASURE_H

#include "tc/error.h"
#include "tools/fit/arrivals.h"

#define MEASURE_SECONDS	5

/* Follows the device for @seconds, and makes a flow of each band and color that
 * was offered anything. The flows and their names are from malloc(), and have
 * no targets. @settings receives the qdisc's, as a request. @fit may be NULL.
 * Returns 0 or -1.
 */
int device_measure(const char *name, double seconds, struct traffic *traffic,
		   struct tl_settings *settings, struct fit *fit, struct tl_error *err);

#endif /* _TWOLEVEL_MEASURE_H */
