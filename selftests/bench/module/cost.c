// SPDX-License-Identifier: GPL-2.0
/*
 * The time of one round: some arrivals and one departure, behind a standing
 * backlog. The flows take turns. Nothing is allocated or freed while timing.
 */
#include <linux/if_vlan.h>

#include "flows.h"

/* Short, so that a shaper at its highest rate never waits. */
#define PACKET_LEN	100
#define ROUNDS		4800

static uint backlog, arrivals, batches;
module_param(backlog, uint, 0600);
module_param(arrivals, uint, 0600);
module_param(batches, uint, 0600);

static bool tagged;
module_param(tagged, bool, 0600);
MODULE_PARM_DESC(tagged, "give the priority as skb->mark and as a PCP too, at the qdisc's expense");

/* What the qdisc drops or sends goes back among the spares. */
static __always_inline void arrive(struct Qdisc *sch, const struct flow *flow,
				   struct sk_buff **spares, bool tag)
{
	struct sk_buff *skb = *spares;

	*spares = skb->next;
	skb_mark_not_on_list(skb);
	bench_mark(skb, flow);
	if (tag) {
		skb->mark = flow->priority;
		__vlan_hwaccel_put_tag(skb, htons(ETH_P_8021Q), flow->priority << VLAN_PRIO_SHIFT);
	}
	sch->enqueue(skb, sch, spares);
}

static __always_inline bool run_rounds(const struct bench *b, struct sk_buff **spares,
				       u32 per_round, bool tag)
{
	const struct flow *flow = b->flow, *end = flow + b->flows;
	struct Qdisc *sch = b->sch;

	for (u32 round = 0; round < ROUNDS; round++) {
		struct sk_buff *sent = sch->dequeue(sch);

		if (!sent)
			return false;
		for (u32 i = 0; i < per_round; i++) {
			if (i && !*spares)
				return false;
			arrive(sch, flow, spares, tag);
			if (++flow == end)
				flow = b->flow;
		}
		/* Only now: on a real link, no arrival waits to be the packet just sent. */
		sent->next = *spares;
		*spares = sent;
	}
	return true;
}

/* Returns the nanoseconds, or 0 if the backlog did not stand. */
static u64 time_batch(const struct bench *b, struct sk_buff **spares)
{
	u64 start, time;
	bool stood;

	bench_lock(b);
	start = ktime_get_ns();
	if (arrivals > 1)
		stood = run_rounds(b, spares, arrivals, false);
	else
		stood = tagged ? run_rounds(b, spares, 1, true) : run_rounds(b, spares, 1, false);
	time = ktime_get_ns() - start;
	bench_unlock(b);
	return stood && b->sch->q.qlen == backlog ? time : 0;
}

/* Prints the picoseconds of a round in the quickest batch, and the root qdisc's bytes. */
static int cost(const struct bench *b, char *result)
{
	struct sk_buff *spares = NULL;
	u64 least = U64_MAX;

	for (u32 i = 0; i < backlog + arrivals; i++) {
		struct sk_buff *skb = bench_alloc(b, PACKET_LEN);

		skb->next = spares;
		spares = skb;
	}
	/* The first flow is the one served last, where a backlog would end up anyway. */
	bench_lock(b);
	for (u32 i = 0; i < backlog; i++)
		arrive(b->sch, &b->flow[0], &spares, tagged);
	bench_unlock(b);

	/* The first batch is not yet the steady state. */
	time_batch(b, &spares);
	for (u32 i = 0; i < batches; i++)
		least = min(least, time_batch(b, &spares));
	kfree_skb_list(spares);
	if (!least)
		return -ERANGE;
	return sysfs_emit(result, "%llu %zu %zu\n", div_u64(least * 1000, ROUNDS),
			  sizeof(*b->sch) + b->sch->ops->priv_size, ksize(b->sch));
}

BENCHMARK(cost);
