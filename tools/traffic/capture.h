/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Packet captures, pcap or pcapng, classified as the qdisc would classify them.
 * The path "-" is standard input. Functions that take @err return -1 or NULL.
 */
#ifndef _TWOLEVEL_CAPTURE_H
#define _TWOLEVEL_CAPTURE_H

#include "flow.h"
#include "tc/error.h"

#define LONGEST_PACKET	1048576	/* twice what BIG TCP makes */

struct capture;

struct capture_packet {
	u64 time;		/* ns since the first packet; it never falls */
	u32 len;		/* bytes on the wire, as recorded */
	u32 key;		/* its mark: the index into tl_config.class_of */
};

/* What to call @path in a message. */
const char *input_name(const char *path);

/* Goes by the first bytes of @path, which is a regular file. */
bool is_capture(const char *path);

/* A path at which what @path holds can be read again and again: @path itself,
 * or for a pipe a copy that goes when the helper exits.
 */
const char *rereadable(const char *path, struct tl_error *err);

/* Only the classifier of @config counts, and @config must outlast the capture. */
struct capture *capture_open(const char *path, const struct tl_config *config,
			     struct tl_error *err);

/* Returns 1 with a packet, 0 at the end, or -1. A cut-off file just ends. */
int capture_next(struct capture *capture, struct capture_packet *packet, struct tl_error *err);

/* How much has been read, from 0 to 1, for progress(). */
double capture_done(const struct capture *capture);

/* Warns of what was odd in the packets read so far. */
void capture_warn(const struct capture *capture);

void capture_close(struct capture *capture);

#endif /* _TWOLEVEL_CAPTURE_H */
