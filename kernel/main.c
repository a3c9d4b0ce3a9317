// SPDX-License-Identifier: GPL-2.0
/*
 * twolevel: priority bands that share one buffer, in which committed traffic
 * is safe however much excess traffic arrives.
 *
 * A packet has a band, which says who is served first, and a color, which says
 * who is dropped first: committed, excess or violate. Each band and color has a
 * threshold on the occupancy of the whole buffer. Excess traffic of any band
 * stops at a lower threshold than committed traffic of any band, and the room
 * between the two is what keeps the promise.
 *
 * These hold in every mode, and across every change of settings:
 *
 *  - No arrival evicts a committed packet.
 *  - A band keeps its order; in mode overwrite, each of its colors does.
 *  - Whenever a packet is held, one can be sent as soon as the shaper allows.
 *  - For each band and color, offered = sent + refused + evicted + backlog.
 *  - No operation scans a queue, and only splitting GSO or writing to a clone
 *    allocates.
 *
 * enqueue.c follows an arrival, and buffer.c holds the rules. This file has
 * departures and the qdisc's life.
 */
#include <linux/module.h>

#include "classify.h"
#include "version.h"

static __always_inline struct sk_buff *tl_take(struct Qdisc *sch, u32 *class)
{
	struct tl_sched *q = qdisc_priv(sch);
	struct sk_buff *skb = tl_buffer_take(&q->buffer, class);

	tl_backlog_remove(sch, skb);
	qdisc_bstats_update(sch, skb);
	return skb;
}

static void tl_count_wait(struct tl_class *c, u64 wait)
{
	c->wait_packets++;
	c->wait_peak_ns = max(c->wait_peak_ns, wait);
	/* In nanoseconds alone, a deep queue would wrap the total within hours. */
	c->wait_rest_ns += wait;
	if (unlikely(c->wait_rest_ns > U32_MAX)) {
		u32 rest;

		c->wait_total_us += div_u64_rem(c->wait_rest_ns, NSEC_PER_USEC, &rest);
		c->wait_rest_ns = rest;
	}
}

static u32 tl_segments(const struct sk_buff *skb)
{
	const struct skb_shared_info *info = skb_shinfo(skb);

	if (!skb_is_gso(skb))
		return 1;
	/* GSO from a guest or a packet socket comes uncounted. */
	return info->gso_segs ?: max(skb->len / info->gso_size, 1U);
}

static noinline struct sk_buff *tl_dequeue_in_full(struct Qdisc *sch)
{
	struct tl_sched *q = qdisc_priv(sch);
	struct tl_shaper *shaper = &q->shaper;
	u64 now = q->timed ? ktime_get_ns() : 0;
	struct sk_buff *skb;
	u32 class;

	if (shaper->byte_time && !tl_shaper_is_free(shaper, now)) {
		qdisc_watchdog_schedule_ns(&q->watchdog, shaper->free_at);
		qdisc_qstats_overlimit(sch);
		return NULL;
	}
	skb = tl_take(sch, &class);
	if (shaper->byte_time)
		tl_shaper_send(shaper, qdisc_pkt_len(skb) / tl_segments(skb), tl_segments(skb),
			       !q->buffer.busy);
	if (q->bin_width && tl_cb(skb)->arrived)
		tl_count_wait(&q->buffer.class[class], now - tl_cb(skb)->arrived);
	return skb;
}

static struct sk_buff *tl_dequeue(struct Qdisc *sch)
{
	struct tl_sched *q = qdisc_priv(sch);
	u32 class;

	/* Here tl_take() comes to a few lines that call nothing. */
	if (likely(!q->timed && !q->buffer.waiting && tl_busy_strict(&q->buffer)))
		return tl_take(sch, &class);
	return q->buffer.busy ? tl_dequeue_in_full(sch) : NULL;
}

/* Frees what a reset or a change has evicted, once RTNL is let go. */
static void tl_free_evicted(struct Qdisc *sch)
{
	struct tl_sched *q = qdisc_priv(sch);
	struct sk_buff *skb;

	while ((skb = __skb_dequeue(&q->buffer.evicted))) {
		tl_backlog_remove(sch, skb);
		rtnl_qdisc_drop(skb, sch);
	}
	if (!q->buffer.busy)
		q->shaper.idle = true;
}

static void tl_reset(struct Qdisc *sch)
{
	struct tl_sched *q = qdisc_priv(sch);

	tl_buffer_purge(&q->buffer);
	tl_free_evicted(sch);
	q->shaper.free_at = 0;
	qdisc_watchdog_cancel(&q->watchdog);
}

static void tl_configure(struct tl_sched *q, const struct tl_config *config)
{
	const struct tl_settings *s = &config->settings;
	u32 band, bin_width = s->monitor ? config->limit / TC_TWOLEVEL_BINS + 1 : 0;
	u64 now = ktime_get_ns();

	if (bin_width != q->bin_width || config->bytes != q->config.bytes)
		memset(q->histogram, 0, sizeof(q->histogram));
	q->bin_width = bin_width;
	q->config = *config;
	q->split_gso = config->split_gso;
	q->timed = s->rate || s->monitor;
	q->plain = s->classify == TC_TWOLEVEL_CLASSIFY_DSCP && !s->monitor;
	for (band = 0; band < TL_BANDS; band++) {
		tl_meter_configure(&q->meter[band], &s->band[band], now);
		if (s->band[band].cir || config->band[band].ecn != TL_OFF)
			q->plain = false;
	}
	tl_shaper_configure(&q->shaper, s, now);
	tl_buffer_reconfigure(&q->buffer);
}

static void tl_commit(struct Qdisc *sch, const struct tl_config *config)
{
	u32 qlen, backlog;

	sch_tree_lock(sch);
	qlen = sch->q.qlen;
	backlog = sch->qstats.backlog;
	tl_configure(qdisc_priv(sch), config);
	tl_free_evicted(sch);
	if (qlen != sch->q.qlen)
		qdisc_tree_reduce_backlog(sch, qlen - sch->q.qlen, backlog - sch->qstats.backlog);
	/* The watchdog may be set by the old rate. */
	if (sch->q.qlen)
		netif_schedule_queue(sch->dev_queue);
	sch_tree_unlock(sch);
}

static int tl_change(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	const struct tl_sched *q = qdisc_priv(sch);
	struct tl_refusal refusal;
	struct {
		struct tl_settings request;
		struct tl_config config;
	} *draft;
	int err;

	draft = kzalloc(sizeof(*draft), GFP_KERNEL);
	if (!draft) {
		NL_SET_ERR_MSG(extack, "no memory for the new settings");
		return -ENOMEM;
	}
	err = opt ? tl_options_parse(&draft->request, opt, extack) : 0;
	if (err)
		goto out;

	draft->config = q->config;
	err = tl_config_change(&draft->config, &draft->request, psched_mtu(qdisc_dev(sch)),
			       &refusal);
	if (err)
		tl_set_err_msg(extack, refusal.band, refusal.why);
	else
		tl_commit(sch, &draft->config);
out:
	kfree(draft);
	return err;
}

static int tl_init(struct Qdisc *sch, struct nlattr *opt, struct netlink_ext_ack *extack)
{
	struct tl_sched *q = qdisc_priv(sch);

	qdisc_cb_private_validate(NULL, sizeof(struct tl_cb));

	/* A failure is followed by reset and destroy, which need these. */
	tl_buffer_init(&q->buffer, &q->config);
	qdisc_watchdog_init(&q->watchdog, sch);

	return tcf_block_get(&q->block, &q->filter_list, sch, extack) ?:
	       tl_change(sch, opt, extack);
}

static void tl_destroy(struct Qdisc *sch)
{
	struct tl_sched *q = qdisc_priv(sch);

	qdisc_watchdog_cancel(&q->watchdog);
	tcf_block_put(q->block);
}

static struct Qdisc_ops tl_qdisc_ops __read_mostly = {
	.cl_ops		= &tl_class_ops,
	.id		= "twolevel",
	.priv_size	= sizeof(struct tl_sched),
	.enqueue	= tl_enqueue,
	.dequeue	= tl_dequeue,
	.peek		= qdisc_peek_dequeued,
	.init		= tl_init,
	.reset		= tl_reset,
	.destroy	= tl_destroy,
	.change		= tl_change,
	.dump		= tl_options_dump,
	.dump_stats	= tl_stats_dump,
	.owner		= THIS_MODULE,
};

static int __init tl_module_init(void)
{
	return register_qdisc(&tl_qdisc_ops);
}

static void __exit tl_module_exit(void)
{
	unregister_qdisc(&tl_qdisc_ops);
}

module_init(tl_module_init);
module_exit(tl_module_exit);

MODULE_DESCRIPTION("Priority bands in one buffer, with committed traffic safe from excess");
MODULE_LICENSE("GPL");
MODULE_VERSION(TWOLEVEL_VERSION);
MODULE_ALIAS("net-sch-twolevel");
