/* SPDX-License-Identifier: GPL-2.0 */
/* The frames of a pcap or pcapng file, as they are stored. */
#ifndef _TWOLEVEL_DUMP_H
#define _TWOLEVEL_DUMP_H

#include "dumped.h"
#include "input.h"

/* Starts zeroed but for @input. */
struct dump {
	struct input *input;
	u64 frames;		/* read so far */
	struct pcap *pcap;
	struct pcapng *pcapng;
};

bool is_capture(const struct input *input);

/* Returns 1 with a frame, 0 at the end, or -1. A file that is cut off just ends. */
int dump_next(struct dump *dump, struct dumped *frame, struct tl_error *err);
void dump_free(struct dump *dump);

#endif /* _TWOLEVEL_DUMP_H */
