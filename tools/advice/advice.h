/* SPDX-License-Identifier: GPL-2.0 */
/* The least buffer that meets the flows' targets, or why there is none. */
#ifndef _TWOLEVEL_ADVICE_H
#define _TWOLEVEL_ADVICE_H

#include "tools/traffic/prediction.h"
#include "tools/traffic/scenario.h"

#define ADVICE_PACKETS	2000000
#define LONGEST_RUN	5	/* times the packets asked for, if those are too few */

struct advice_options {
	struct tl_settings given;	/* what the user's words name: it is kept */
	u64 packets, seed;		/* of the simulation that checks the advice */
};

/* A target that is missed. */
struct miss {
	int flow;
	bool wait;		/* it is max_wait, else max_loss */
	struct figure got;	/* METHOD_NONE for the wait of a band that sends nothing */
	u32 limit;		/* at which; 0 for any */
};

struct shortfall {
	struct miss miss;
	double rate;		/* bit/s at which every target is met; 0 if none was found */
	u32 rate_limit;		/* the limit at that rate */
};

struct advice {
	bool met;
	struct shortfall shortfall;	/* if not; the rest only if so */
	struct tl_config config;
	struct prediction model;
	bool confirmed;		/* else a loss was too rare for the check to show that it is met */
	bool limit_chosen;
	bool strained;		/* flows without a target had to give up their least room */

	/* For a capture. */
	struct prediction replay;
	bool disagree;		/* replay misses a target with what the model finds enough */
	struct miss replay_miss;
};

/* At least one flow has a target. Returns 0, or -1 if the capture cannot be read. */
int advise(struct advice *advice, const struct scenario *scenario,
	   const struct advice_options *options, struct tl_error *err);
void advice_free(struct advice *advice);

/* The figures to show first: for a capture, those of its replay. */
const struct prediction *advice_figures(const struct advice *advice);

/* A target over the worse of the model's and the replay's figure; infinite for no target. */
double margin_of(const struct advice *a, const struct flow *flow, int index, bool wait);
double least_margin(const struct advice *a, const struct traffic *traffic, struct miss *nearest);

/* Would a replay without a loss leave the target in doubt? */
bool is_too_short(const struct advice *a, const struct traffic *traffic, int index);

#endif /* _TWOLEVEL_ADVICE_H */
