/* SPDX-License-Identifier: GPL-2.0 */
/* Where on a device a setting goes, the steps that put it there, and taking them. */
#ifndef _TWOLEVEL_APPLY_H
#define _TWOLEVEL_APPLY_H

#include "device.h"

struct qdisc_place {
	u32 parent, handle;
	const struct qdisc *old;	/* what somebody has set up there, or NULL */
};

struct site {
	const char *dev;	/* NULL if it is not known */
	bool force;		/* other kinds of qdisc may go */
	struct device device;	/* as it was found */
	struct qdisc_place *place;
	int nr_places;
};

/* Each step is a line of tc's. */
struct step {
	enum { SET_QDISC, SET_CHILD, DROP_CHILD } what;
	u32 parent, handle;	/* the handle may be 0, for any */
	const struct qdisc_place *place;
};

struct setup {
	struct tl_settings settings;
	u32 children;		/* the bands that get fq_codel, */
	u32 target, interval;	/* with these microseconds */
	bool has_classes;	/* so it needs a handle */
	bool keeps_rates;	/* each qdisc that is there keeps its own */

	struct step *step;	/* from setup_plan(), for free() */
	int nr_steps;
};

/*
 * Given @site->dev and @site->force, finds the places: @parent if that is not NULL,
 * else where twolevel is now, else the root. With @applying it refuses several, unless
 * they are the queues of one device. Returns 0 or -1.
 */
int site_find(struct site *site, const char *parent, bool applying, struct tl_error *err);
void site_free(struct site *site);

void setup_plan(struct setup *setup, const struct site *site);
struct tl_settings setup_settings(const struct setup *setup, const struct step *step);

/* Takes all the steps, or leaves the device as it was. Returns 0 or -1. */
int setup_apply(const struct setup *setup, const struct site *site, struct tl_error *err);

#endif /* _TWOLEVEL_APPLY_H */
