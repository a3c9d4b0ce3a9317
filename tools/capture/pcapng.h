/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _TWOLEVEL_PCAPNG_H
#define _TWOLEVEL_PCAPNG_H

#include <stdio.h>

#include "dumped.h"

#define PCAPNG_MAGIC	0x0a0d0d0a

struct pcapng *pcapng_new(FILE *file);

/* Returns 1 with a frame, 0 at the end, or -1 and @why. */
int pcapng_next(struct pcapng *reader, struct dumped *frame, const char **why);
void pcapng_free(struct pcapng *reader);

#endif /* _TWOLEVEL_PCAPNG_H */
