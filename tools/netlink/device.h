/* SPDX-License-Identifier: GPL-2.0 */
/* A device's qdiscs: reading them, and setting one. Functions return 0 or -1. */
#ifndef _TWOLEVEL_DEVICE_H
#define _TWOLEVEL_DEVICE_H

#include <linux/pkt_sched.h>

#include "tc/attrs.h"
#include "tc/error.h"

struct qdisc {
	char kind[16];
	u32 handle;		/* 0 if the kernel set it up, not the user */
	u32 parent;
	void *options;		/* the payload of TCA_OPTIONS as it was dumped, or NULL */
	u32 options_len;
	bool is_twolevel;	/* the rest is zero if not */
	struct tl_settings settings;
	struct tl_stats stats;
};

struct device {
	struct qdisc *qdisc;	/* all but ingress and clsact */
	int nr_qdiscs;
	int nr_twolevel;
};

/* @device is zeroed, or as an earlier call left it. */
int device_read(const char *name, struct device *device, struct tl_error *err);
void device_free(struct device *device);

/* As device_read(), but a device without twolevel is an error. */
int device_read_twolevel(const char *name, struct device *device, struct tl_error *err);

/* To add, change or delete a qdisc. */
struct qdisc_request {
	int type, flags;	/* RTM_NEWQDISC or RTM_DELQDISC, and NLM_F_* */
	u32 parent, handle;
	const char *kind;	/* or NULL */
	const void *options;	/* the payload of TCA_OPTIONS, or NULL */
	u32 options_len;
};

/* Returns 0, or a positive errno with nothing but the kernel's message in @err. */
int device_request(const char *name, const struct qdisc_request *request, struct tl_error *err);

/* Makes twolevel the root qdisc, with @settings and no others, in one step. A
 * refusal alters nothing, and @err has the kernel's message. Another kind of
 * qdisc that the user set up is replaced only with @force; the message
 * otherwise says to give --force.
 */
int device_apply(const char *name, const struct tl_settings *settings, bool force,
		 struct tl_error *err);

#endif /* _TWOLEVEL_DEVICE_H */
