/* SPDX-License-Identifier: GPL-2.0 */
/* How long committed traffic can wait, and how much of it, whatever else arrives. */
#ifndef _TWOLEVEL_BOUNDS_H
#define _TWOLEVEL_BOUNDS_H

#include "tools/traffic/flow.h"

#define NR_SLOPES	100

/* A token bucket, in bytes on the link or in packets. */
struct bucket {
	double rate, size;
};

struct bounds {
	const struct tl_settings *words;	/* read at each call: rate, scheduler, meters */
	double deadline[TL_BANDS];		/* seconds; may be infinite */
	double smallest, largest;		/* bytes in a packet */
	double stretch;		/* the most bytes of the link that one of a meter's takes */
	u32 random;		/* the bands that have committed rows, and no meter */
	struct bucket bytes[TL_BANDS][NR_SLOPES], packets[TL_BANDS][NR_SLOPES];
};

/* Committed rows count for @growth times their rates. The caller sets the deadlines. */
void bounds_init(struct bounds *b, const struct traffic *traffic, const struct tl_settings *words,
		 double growth, double smallest, double largest);

/* The other bands that the scheduler may serve before @band. */
u32 bands_ahead(const struct tl_settings *words, u32 band);

/* The seconds that a packet of @bytes takes on the link. */
double link_time(const struct tl_settings *words, double bytes);

/* The bytes a second of the link that the committed traffic of @bands takes at length. */
double committed_rate(const struct bounds *b, u32 bands);

/* How fast, for each byte, the logarithm of the chance of so long a queue of these flows falls. */
double tail_slope(const struct traffic *traffic, const struct tl_settings *words);

/* Each of these is passed with a chance of at most exp(-@rarity), and never if all the
 * committed traffic that counts has a meter. Each is infinite if the link is too slow.
 */

/* The wait in @band; a rarity of 1 bounds the mean. Unless @exposed, no excess can come ahead. */
double wait_bound(const struct bounds *b, u32 band, double rarity, bool exposed);

/* The committed traffic that waits in @band and in those ahead of it. */
double backlog_bound(const struct bounds *b, u32 band, double rarity, bool in_bytes);

/* The cbs that the rows of @band with a rate need, with a cir of @rate bytes a second. */
double burst_bound(const struct traffic *traffic, u32 band, double growth, double rate,
		   double rarity);

#endif /* _TWOLEVEL_BOUNDS_H */
