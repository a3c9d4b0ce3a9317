/* SPDX-License-Identifier: GPL-2.0 */
/* Fitting flows to a capture: one for each mark that it holds, in the same order. */
#ifndef _TWOLEVEL_FIT_H
#define _TWOLEVEL_FIT_H

#include "arrivals.h"
#include "tools/capture/capture.h"

/* @traffic takes @capture over. Its flows have no targets. @fit may be NULL. */
void capture_fit(struct capture *capture, const struct tl_config *config, struct traffic *traffic,
		 struct fit *fit);

#endif /* _TWOLEVEL_FIT_H */
