/* SPDX-License-Identifier: GPL-2.0 */
/* Asking the kernel again for a qdisc that did not fit the message which tc got. */
#ifndef _TWOLEVEL_REFETCH_H
#define _TWOLEVEL_REFETCH_H

#include "attrs.h"

/* Each leaves its argument as it is if that is whole, or if the qdisc has gone. */
void tl_refetch_settings(struct tl_settings *s, const void *payload, int len);
void tl_refetch_stats(struct tl_stats *stats, const void *payload, int len);

#endif /* _TWOLEVEL_REFETCH_H */
