/* SPDX-License-Identifier: GPL-2.0 */
/* A setting that meets the flows' targets, or why there is none. */
#ifndef _TWOLEVEL_ADVICE_H
#define _TWOLEVEL_ADVICE_H

#include "tools/traffic/prediction.h"
#include "tools/traffic/scenario.h"

#define ADVICE_PACKETS	2000000
#define LONGEST_RUN	5	/* times the packets asked for, if those are too few */

struct advice_options {
	struct tl_settings given;	/* what the user's words name: it is kept */
	u64 packets, seed;		/* of the simulation that checks the advice */

	/* For a setting to deploy. */
	double rtt;			/* seconds */
	u32 frame;			/* bytes in the device's largest, or 0 */
	bool childless;
};

enum target {
	MAX_LOSS,
	MAX_WAIT,
	PEAK_WAIT,
	NR_TARGETS,
};

extern const char * const target_names[];

/* Bytes: the headers of Ethernet and IPv4, and the least that Ethernet pads a frame to. */
#define BARE_FRAME	34
#define PADDED_FRAME	60

/* How much caution a setting to deploy has been able to afford. */
struct stance {
	double growth;		/* committed rows may have so many times their rates */
	double share;		/* of a wait target, which is all that is used */
	u32 smallest;		/* bytes in the least frame that a meter may see */
	bool tight;		/* nothing is spent on what nobody has bought */
	bool trusting;		/* the words leave no safety from floods */
};

#define NO_BAND		U32_MAX

/* What was done with the bands. Most are sets of those. */
struct layout {
	u32 children;
	u32 childless;		/* may have none */
	u32 spared;		/* would have one, but it would drop measured bursts */
	u32 trickles;		/* have a meter only so as not to be starved */
	u32 unpaid;		/* come after all the excess that is sold */
	u32 open_bursts;	/* the sheet gives no cbs */
	u64 unsold;		/* classes that get only an idle link, */
	u64 policed;		/* and those that get nothing */
	bool moved;		/* unmarked traffic, out of the way of sold excess */
	bool contracts;
	u32 control, routing, rest;	/* with those: a band each, or NO_BAND */
};

/* A target that is missed. */
struct miss {
	int flow;
	enum target target;
	struct figure got;	/* METHOD_NONE for the wait of a band that sends nothing */
	u32 limit;		/* at which; 0 for any */
};

struct shortfall {
	struct miss miss;
	double rate;		/* bit/s at which every target is met; 0 if none was found */
	u32 rate_limit;		/* the limit at that rate */

	/* For a setting to deploy. */
	bool flooded;		/* it is missed when excess floods */
	bool bound;		/* it is the worst case that is missed */
	double sold;		/* bit/s of the link that the cirs take, if that is too much */
	double lacking;		/* of the reserve, in the limit's unit */
	double packet_time;	/* seconds that the largest takes */
};

struct advice {
	bool met;
	bool in_bytes;			/* the limit's unit */
	struct traffic traffic;		/* the scenario's flows, in the bands that they get */
	struct shortfall shortfall;	/* if it is not met; the rest only if it is */
	struct tl_config config;
	struct prediction model;
	bool confirmed;		/* else a loss was too rare for the check to show that it is met */
	bool limit_chosen;
	bool strained;		/* flows without a target had to give up their least room */

	/* For a capture. */
	bool disagree;		/* replay misses a target with what the model finds enough */
	struct prediction replay;
	struct miss replay_miss;

	/* For a setting to deploy. With @stance.trusting, @shortfall is what floods would do. */
	bool deployable;
	bool rate_chosen;
	bool tcp_fits;		/* excess has room for it */
	bool measured;		/* sized by a capture, or by spells */
	struct stance stance;
	struct layout layout;
	struct prediction promise;	/* whatever else floods */
	double wait_bound[TL_BANDS];	/* seconds; 0 where there is no guarantee */
	double growth;		/* the factor in rate that the targets survive */
	double rtt, burst_time;
	u32 frame;		/* the largest that is allowed for */
	u32 codel_target, codel_interval;	/* microseconds, for the children */
};

/* At least one flow has a target, or a contract. Each returns 0, or -1 for bad input. */

/* The least buffer. */
int advise(struct advice *advice, const struct scenario *scenario,
	   const struct advice_options *options, struct tl_error *err);

/* deploy.c: a setting that holds when excess floods, and fills the link. Finds a missing rate. */
int advise_to_deploy(struct advice *advice, const struct scenario *scenario,
		     const struct advice_options *options, struct tl_error *err);

void advice_free(struct advice *advice);

/* Flows of its own, which share their names with @traffic. */
struct traffic copy_flows(const struct traffic *traffic);

/* layout.c: the key of the map that the flow's packets have, or NO_KEY. */
#define NO_KEY	(-1)

int key_of(const struct flow *flow, const struct tl_settings *words);

double target_of(const struct flow *flow, enum target target);
struct figure *figure_in(struct flow_prediction *got, enum target target);
struct figure figure_for(const struct prediction *p, int flow, enum target target);

/* Do the flows that have a max_loss need more than the link? If so, fills in @why. */
bool is_overloaded(const struct traffic *traffic, const struct tl_settings *settings,
		   struct shortfall *why);

/* Up to three digits. */
double round_up(double value);

/* The figures to show first: for a capture, those of its replay. */
const struct prediction *advice_figures(const struct advice *advice);

/* A target over the worse of the model's and the replay's figure; infinite for no target. */
double margin_of(const struct advice *a, const struct flow *flow, int index, enum target target);
double least_margin(const struct advice *a, const struct traffic *traffic, struct miss *nearest);

/* Would a replay without a loss leave the target in doubt? */
bool is_too_short(const struct advice *a, const struct traffic *traffic, int index);

#endif /* _TWOLEVEL_ADVICE_H */
