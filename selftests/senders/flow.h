/* SPDX-License-Identifier: GPL-2.0 */
/* A flow of real packets: what was asked of it, and what became of it. */
#ifndef _TWOLEVEL_FLOW_H
#define _TWOLEVEL_FLOW_H

#include <err.h>
#include <linux/if_ether.h>
#include <math.h>
#include <stdlib.h>

#include "tc/values.h"

#define FIRST_PORT	9000	/* of the first flow's listener; rig.sh knows it too */
#define MAX_SIZES	16

enum host { SENDER, RECEIVER, HOSTS };

/* Sizes are of Ethernet frames, as a qdisc counts them. Times are in seconds. */
struct flow_words {
	const char *name;
	const char *tcp;	/* the congestion control; NULL for UDP */
	u32 dscp, bucket, gso;
	double rate;		/* bytes per second */
	double burst, hold, start;
	bool ipv6, ect, steady, download;
	double exponential;	/* the mean size, if sizes are so */
	struct {
		u32 bytes;
		double weight;
	} sizes[MAX_SIZES];
};

struct segment {
	u32 sequence, bytes, stamp;
	double time;
};

/* What the taps saw. Rates count only what arrived after the warm-up. */
struct tally {
	double sent, arrived;	/* datagrams, or TCP's bytes */
	double bytes_by_dscp[TL_DSCPS], bytes_with_ce;
	double last_arrival, longest_gap;
	double *waits;
	size_t nr_waits;
	struct segment *segments;
	size_t nr_segments;
};

struct flow {
	struct flow_words is;
	int out, listener, in;	/* sockets; -1 while there is none */
	u32 next_size;
	unsigned short seed[3];
	double due;
	double tokens, counted_at, hold_until;	/* of a bucket */
	double connect_began, connected;
	double payload, rtt_sum, rtt_samples;
	struct tally tally;
};

struct run {
	struct flow *flows;
	int nr_flows;
	double began, warm, end;
};

void parse_flow(char *text, struct flow_words *words);

/* A tap listens on eth0 of the namespace that it was opened in. */
void open_taps(enum host host);
void read_taps(struct run *run);
void close_taps(void);

void report(const struct run *run, const struct flow *flow);

static inline void must(bool done, const char *what)
{
	if (!done)
		err(EXIT_FAILURE, "%s", what);
}

#endif /* _TWOLEVEL_FLOW_H */
