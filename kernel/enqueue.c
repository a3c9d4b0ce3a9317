// SPDX-License-Identifier: GPL-2.0
/*
 * An arrival takes these steps, each of which hands it to the next:
 *
 *   classify  Find its band, and the color that it came with.
 *   split     Cut up a GSO packet that would not fare as its segments do.
 *   color     Meter it, time it and mark it. A child takes it from here.
 *   admit     Offer it to the buffer.
 *
 * A step with nothing to do is passed over, so an ordinary packet meets no call.
 * The file reads from the last step to the first. Each takes the packet in any
 * case, and returns the status for the parent.
 */
#include "classify.h"

/* Committed traffic takes memory from the rest, so its reserve holds here too. */
static bool find_memory(struct tl_sched *q, u32 class, u32 memory)
{
	s64 lack = q->memory + memory - q->config.memlimit;
	struct sk_buff *victim;

	while (unlikely(lack > 0) && tl_color_of(class) == TC_TWOLEVEL_COMMITTED &&
	       memory <= q->config.memlimit && (victim = tl_buffer_shed(&q->buffer)))
		lack -= tl_memory_of(victim);
	return lack <= 0;
}

static noinline int admit_by_rules(struct sk_buff *skb, struct Qdisc *sch,
				   struct sk_buff **to_free, u32 class)
{
	u32 len = qdisc_pkt_len(skb), memory = tl_memory_of(skb), packets = 0, bytes = 0;
	struct tl_sched *q = qdisc_priv(sch);
	enum tl_verdict verdict;
	struct sk_buff *victim;

	if (find_memory(q, class, memory))
		verdict = tl_buffer_judge(&q->buffer, skb, class);
	else
		verdict = tl_buffer_refuse(&q->buffer, skb, class, TL_REFUSED_OTHER);

	while ((victim = tl_take_evicted(sch))) {
		packets++;
		bytes += qdisc_pkt_len(victim);
		tl_drop(victim, sch, to_free, CONGESTED);
	}
	if (verdict != TL_ADMITTED) {
		if (packets)
			qdisc_tree_reduce_backlog(sch, packets, bytes);
		return tl_drop(skb, sch, to_free, OVERLIMIT);
	}
	tl_count_in(sch, len);
	q->memory += memory;
	q->memory_peak = max(q->memory_peak, q->memory);
	return packets ? tl_report(sch, len, packets, bytes, false) : NET_XMIT_SUCCESS;
}

static __always_inline int admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
				 u32 class, u64 now)
{
	struct tl_sched *q = qdisc_priv(sch);
	struct tl_buffer *buf = &q->buffer;
	u64 memory;
	u32 len;

	tl_cb(skb)->arrived = now;
	len = qdisc_pkt_len(skb);
	memory = q->memory + tl_memory_of(skb);
	if (likely(memory <= q->memory_peak && tl_buffer_admit_plain(buf, skb, class))) {
		q->memory = memory;
		tl_count_in(sch, len);
		return NET_XMIT_SUCCESS;
	}
	if (tl_buffer_refuse_plain(buf, skb, class))
		return tl_drop(skb, sch, to_free, OVERLIMIT);
	return admit_by_rules(skb, sch, to_free, class);
}

/* A mark on a packet that is then refused does no harm, but is not counted. */
static noinline int mark_and_admit(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
				   u32 class, const struct tl_frame *frame, u64 now)
{
	struct tl_sched *q = qdisc_priv(sch);
	u32 band = tl_band_of(class), found = q->buffer.safe + q->buffer.standby;
	bool for_child = tl_is_for_child(q, class), congested, marked;
	int status;

	congested = !for_child && found >= q->config.band[band].ecn;
	marked = tl_mark(skb, frame, &q->config.settings, class, congested);
	if (for_child)
		return tl_child_enqueue(skb, sch, to_free, band);
	status = admit(skb, sch, to_free, class, now);
	q->buffer.class[class].marked += marked && status != NET_XMIT_DROP;
	return status;
}

static noinline int color(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			  u32 class, const struct tl_frame *frame)
{
	struct tl_sched *q = qdisc_priv(sch);
	u32 band = tl_band_of(class), found = q->buffer.safe + q->buffer.standby;
	const struct tl_settings *s = &q->config.settings;
	struct tl_meter *meter = &q->meter[band];
	u64 now = tl_now(q);
	bool for_child;

	if (tl_meter_is_on(meter))
		class = TL_CLASS(band, tl_meter_color(meter, tl_color_of(class),
						      qdisc_pkt_len(skb), now));
	for_child = tl_is_for_child(q, class);
	if (unlikely(skb_is_gso(skb)))
		q->buffer.class[for_child ? TL_CLASS(band, TC_TWOLEVEL_EXCESS) : class].offered_more +=
			(s64)tl_segments(skb) - 1;
	if (q->bin_width)
		q->histogram[min_t(u32, found / q->bin_width, TC_TWOLEVEL_BINS - 1)]++;

	if (s->wash || s->band[band].remark || found >= q->config.band[band].ecn)
		return mark_and_admit(skb, sch, to_free, class, frame, now);
	if (for_child)
		return tl_child_enqueue(skb, sch, to_free, band);
	return admit(skb, sch, to_free, class, now);
}

/* To its segments this is what a parent is to us: it counts those that succeed. */
static noinline int split(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free,
			  u32 class, const struct tl_frame *frame)
{
	u32 len = qdisc_pkt_len(skb), packets = 0, bytes = 0;
	struct sk_buff *segments = NULL, *segment, *next;
	struct tl_sched *q = qdisc_priv(sch);
	bool was_empty = !sch->q.qlen;
	int status = NET_XMIT_DROP;

	if (tl_gso_must_split(skb, sch, class))
		segments = tl_gso_split(skb, sch);
	if (!segments)
		return color(skb, sch, to_free, class, frame);
	if (IS_ERR(segments)) {
		tl_buffer_refuse(&q->buffer, skb, class, TL_REFUSED_OTHER);
		return qdisc_drop(skb, sch, to_free);
	}

	skb_list_walk_safe(segments, segment, next) {
		u32 segment_len = qdisc_pkt_len(segment);
		int result;

		skb_mark_not_on_list(segment);
		result = color(segment, sch, to_free, class, frame);
		if (result == NET_XMIT_SUCCESS) {
			packets++;
			bytes += segment_len;
		} else if (result != NET_XMIT_DROP) {
			status = result;
		}
	}
	return packets ? tl_report(sch, len, 1 - packets, len - bytes, was_empty) : status;
}

/* @frame is NULL if classifying had no need to parse it. */
static __always_inline int enqueue_in_class(struct sk_buff *skb, struct Qdisc *sch,
					    struct sk_buff **to_free, u32 class,
					    const struct tl_frame *frame)
{
	struct tl_sched *q = qdisc_priv(sch);

	if (unlikely(skb_is_gso(skb)))
		return split(skb, sch, to_free, class, frame);
	if (unlikely(q->buffer.safe + q->buffer.standby >= q->plain_below[tl_band_of(class)]))
		return color(skb, sch, to_free, class, frame);
	return admit(skb, sch, to_free, class, tl_tick_time(q));
}

static noinline int classify(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	struct tl_frame frame;
	int status;
	u32 class;

	class = tl_classify(skb, sch, to_free, &frame, &status);
	return class == TL_NO_CLASS ? status : enqueue_in_class(skb, sch, to_free, class, &frame);
}

int tl_enqueue(struct sk_buff *skb, struct Qdisc *sch, struct sk_buff **to_free)
{
	u32 class;

	if (unlikely(!tl_classify_bare_ip(skb, sch, &class)))
		return classify(skb, sch, to_free);
	return enqueue_in_class(skb, sch, to_free, class, NULL);
}
