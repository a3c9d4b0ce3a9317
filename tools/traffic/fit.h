/* SPDX-License-Identifier: GPL-2.0 */
/* Fitting flows to a capture: one for each mark that it holds. */
#ifndef _TWOLEVEL_FIT_H
#define _TWOLEVEL_FIT_H

#include "capture.h"
#include "tools/base/text.h"

struct capture_counts {
	double seconds;
	u64 packets, bytes;
	struct {
		u64 packets, bytes;
	} mark[TL_MAP_SIZE];	/* by key */
};

/* Reads the capture once, with progress and warnings, and sets @traffic->capture
 * to @path. The flows and their names are from malloc(), and have no targets.
 * @counts may be NULL. Returns 0 or -1.
 */
int capture_fit(const char *path, const struct tl_config *config, struct traffic *traffic,
		struct capture_counts *counts, struct tl_error *err);

/* For each key, the index of its flow in the fitted @traffic, or -1. */
void capture_flows_by_key(const struct traffic *traffic, const struct tl_config *config,
			  int flow_of[TL_MAP_SIZE]);

/* The name of the flow that has @key: "ef", "dscp4", "pcp5de", "arp". */
struct tl_text mark_name(const struct tl_config *config, u32 key);

/* From the variance of the packets in a window over their mean. A table cannot
 * say that traffic is smoother than Poisson, which errs on the safe side.
 */
static inline double burst_of_dispersion(double dispersion)
{
	return max((dispersion + 1) / 2, 1.0);
}

#endif /* _TWOLEVEL_FIT_H */
