/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The shared buffer: who is admitted, who is evicted and who leaves next.
 * What an ordinary packet meets is inline here; the rest is in buffer.c.
 *
 * Each class has a queue of its own, and each packet a ticket. A band keeps one
 * order across its colors by serving the lowest ticket at the heads of its
 * three queues. So a color's newest or oldest packet is found without a scan,
 * and no packet moves when the scheduler changes.
 *
 * A set of classes is a u64 with a bit for each, and a set of bands a u32.
 *
 * The buffer's user holds the children. Here a child is only a reason to give
 * its band a turn.
 */
#ifndef _TWOLEVEL_BUFFER_H
#define _TWOLEVEL_BUFFER_H

#include "config.h"
#include "round.h"

#define TL_BAND_CLASSES(band)	(0x100010001ULL << (band))

/* Where a class is expected, this stands for the band's child. */
#define TL_CHILD(band)		TL_CLASS(band, TL_COLORS)

enum tl_verdict {
	TL_REFUSED_THRESHOLD,
	TL_REFUSED_CAP,
	TL_REFUSED_CROSS,
	TL_REFUSED_OTHER,
	TL_ADMITTED,
};

struct tl_cb {
	u64 ticket;		/* when it joined its band */
	u64 arrived;		/* ns; the user sets this before an offer */
};

struct tl_class {
	/* An ordinary packet touches only this first cache line. */
	struct sk_buff_head safe;
	u32 safe_bytes;
	u32 plain_threshold;	/* up to here no cap or cross can apply */
	u64 offered_packets, offered_bytes;
	u64 sent_packets, sent_bytes;

	struct sk_buff_head standby;
	u32 standby_bytes;
	u32 threshold;
	u64 refused[TL_ADMITTED];

	u64 evicted, expired;
	u64 marked;		/* this and the rest are kept by the buffer's user */
	u64 offered_more, sent_more;	/* segments of GSO packets, after the first */
	u64 wait_packets, wait_total_us, wait_peak_ns;
} ____cacheline_aligned;

/* Occupancies are in the limit's unit. */
struct tl_buffer {
	u64 busy;		/* classes with safe packets */
	u64 waiting;		/* classes with packets on standby */
	u64 weighted;		/* classes whose band has a quantum */
	u64 next_ticket;
	u32 safe;		/* occupancy of the bands */
	u32 standby;		/* occupancy of standby */
	u32 peak;		/* of both together */
	u16 strict;		/* bands that are strict */
	bool bytes;
	bool late;		/* a committed packet has waited its deadline */
	u64 due;		/* ns; no packet is late before this */
	u64 guarded;		/* classes to which a cap or a cross applies */
	u64 tail_drop;		/* classes that go by their threshold alone */
	const struct tl_config *config;
	u32 least_deadline;	/* of any band, in microseconds, or TL_OFF */
	u16 crossing;		/* bands with a cross */
	u16 children;		/* bands whose child holds packets */
	struct sk_buff_head evicted;	/* the user frees these after each call */
	struct tl_round round;
	struct tl_class class[TL_CLASSES];
};

void tl_buffer_init(struct tl_buffer *buf, const struct tl_config *config);
void tl_buffer_reconfigure(struct tl_buffer *buf);
void tl_buffer_purge(struct tl_buffer *buf);
enum tl_verdict tl_buffer_judge(struct tl_buffer *buf, struct sk_buff *skb, u32 class);
u32 tl_buffer_room(const struct tl_buffer *buf, u32 class);
struct sk_buff *tl_buffer_shed(struct tl_buffer *buf);
void tl_buffer_promote(struct tl_buffer *buf);
void tl_buffer_apply_deadlines(struct tl_buffer *buf, u64 now);
u32 tl_buffer_committed_heads(const struct tl_buffer *buf);
void tl_buffer_set_child(struct tl_buffer *buf, u32 band, bool holds_packets);

static inline struct tl_cb *tl_cb(const struct sk_buff *skb)
{
	return (struct tl_cb *)qdisc_skb_cb(skb)->data;
}

/* A length is below 2^31, so a size and an occupancy add up within a u32. */
static inline u32 tl_size(const struct tl_buffer *buf, u32 len)
{
	return buf->bytes ? len : 1;
}

/* Is this a class of a weighted band that has nothing to send? */
static __always_inline bool tl_is_out_of_round(const struct tl_buffer *buf, u32 class)
{
	return unlikely(buf->weighted & BIT_ULL(class)) &&
	       !(buf->busy & TL_BAND_CLASSES(tl_band_of(class))) &&
	       !(buf->children & BIT(tl_band_of(class)));
}

/* The caller adds the packet to @buf->safe. */
static __always_inline void tl_append(struct tl_buffer *buf, struct sk_buff *skb, u32 class,
				      u32 len)
{
	struct tl_class *c = buf->class + class;

	c->safe_bytes += len;
	tl_cb(skb)->ticket = buf->next_ticket++;
	__skb_queue_tail(&c->safe, skb);
	if (tl_is_out_of_round(buf, class))
		tl_round_join(&buf->round, tl_band_of(class));
	buf->busy |= BIT_ULL(class);
}

static __always_inline void tl_join_band(struct tl_buffer *buf, struct sk_buff *skb, u32 class)
{
	u32 len = qdisc_pkt_len(skb);

	buf->safe += tl_size(buf, len);
	tl_append(buf, skb, class, len);
}

static __always_inline void tl_leave_band(struct tl_buffer *buf, struct sk_buff *skb, u32 class)
{
	struct tl_class *c = buf->class + class;
	u32 len = qdisc_pkt_len(skb);

	buf->safe -= tl_size(buf, len);
	c->safe_bytes -= len;
	__skb_unlink(skb, &c->safe);
	if (c->safe.qlen)
		return;
	buf->busy &= ~BIT_ULL(class);
	if (tl_is_out_of_round(buf, class))
		tl_round_leave(&buf->round, tl_band_of(class));
}

static inline void tl_count_offer(struct tl_class *c, u32 len)
{
	c->offered_packets++;
	c->offered_bytes += len;
}

/* Admits a packet that plainly passes and evicts nothing, which is the same in
 * every mode. Any other is left untouched, for tl_buffer_judge().
 */
static __always_inline bool tl_buffer_admit_plain(struct tl_buffer *buf, struct sk_buff *skb,
						  u32 class)
{
	struct tl_class *c = buf->class + class;
	u32 len = qdisc_pkt_len(skb), after = buf->safe + tl_size(buf, len);

	if (unlikely(after > c->plain_threshold || buf->waiting))
		return false;
	buf->safe = after;
	if (unlikely(after > buf->peak))
		buf->peak = after;
	tl_count_offer(c, len);
	tl_append(buf, skb, class, len);
	return true;
}

static inline enum tl_verdict tl_buffer_refuse(struct tl_buffer *buf, const struct sk_buff *skb,
					       u32 class, enum tl_verdict cause)
{
	tl_count_offer(buf->class + class, qdisc_pkt_len(skb));
	(buf->class + class)->refused[cause]++;
	return cause;
}

/* Refuses a packet that its threshold alone shuts out, and leaves any other untouched. */
static __always_inline bool tl_buffer_refuse_plain(struct tl_buffer *buf, const struct sk_buff *skb,
						   u32 class)
{
	if (!(buf->tail_drop & BIT_ULL(class)) ||
	    buf->safe + tl_size(buf, qdisc_pkt_len(skb)) <= (buf->class + class)->plain_threshold)
		return false;
	tl_buffer_refuse(buf, skb, class, TL_REFUSED_THRESHOLD);
	return true;
}

/* Offers a packet. If it is refused, it is still the caller's. */
static __always_inline enum tl_verdict tl_buffer_offer(struct tl_buffer *buf, struct sk_buff *skb,
						       u32 class)
{
	return tl_buffer_admit_plain(buf, skb, class) ? TL_ADMITTED :
							tl_buffer_judge(buf, skb, class);
}

static inline struct sk_buff *tl_head(const struct tl_buffer *buf, u32 class)
{
	return (buf->class + class)->safe.next;
}

/* Which of these busy classes has the oldest packet? */
static __always_inline u32 tl_oldest_class(const struct tl_buffer *buf, u64 classes)
{
	u32 oldest = __ffs64(classes);
	u64 least;

	classes &= classes - 1;
	if (likely(!classes))
		return oldest;
	least = tl_cb(tl_head(buf, oldest))->ticket;
	do {
		u32 class = __ffs64(classes);
		u64 ticket = tl_cb(tl_head(buf, class))->ticket;

		if (ticket < least) {
			least = ticket;
			oldest = class;
		}
	} while (classes &= classes - 1);
	return oldest;
}

static __always_inline u32 tl_busy_bands(const struct tl_buffer *buf)
{
	return (u16)(buf->busy | buf->busy >> TL_BANDS | buf->busy >> 2 * TL_BANDS);
}

/* A band serves its own packets first, and then its child. */
static __always_inline u32 tl_first_in_band(const struct tl_buffer *buf, u32 band)
{
	u64 classes = buf->busy & TL_BAND_CLASSES(band);

	return likely(classes) ? tl_oldest_class(buf, classes) : TL_CHILD(band);
}

/* Applies the deadlines, before a packet is chosen. This may evict. */
static inline void tl_buffer_age(struct tl_buffer *buf, u64 now)
{
	if (unlikely(now >= buf->due))
		tl_buffer_apply_deadlines(buf, now);
}

/* The bands that may be served. There is one whenever anything is held. */
static __always_inline u32 tl_ready_bands(const struct tl_buffer *buf)
{
	u32 bands = unlikely(buf->late) ? tl_buffer_committed_heads(buf) : 0;

	return bands ?: tl_busy_bands(buf) | buf->children;
}

/* Whose turn it is among @bands, which are ready. A child's packet is of unknown
 * length, so its band pays one byte for the turn and owes the rest.
 */
static __always_inline u32 tl_next_class(struct tl_buffer *buf, u32 bands)
{
	u32 class, band, len;
	u64 classes;

	if (likely(bands & buf->strict))
		return tl_first_in_band(buf, __ffs(bands & buf->strict));
	if (!buf->weighted) {
		classes = buf->busy & bands * TL_BAND_CLASSES(0);
		return classes ? tl_oldest_class(buf, classes) : TL_CHILD(__ffs(bands));
	}
	do {
		band = tl_round_first(&buf->round, bands);
		class = tl_first_in_band(buf, band);
		len = class < TL_CLASSES ? qdisc_pkt_len(tl_head(buf, class)) : 1;
	} while (!tl_round_charge(&buf->round, band, len));
	return class;
}

/* Takes the first packet of a busy class, to be sent. */
static __always_inline struct sk_buff *tl_buffer_pop(struct tl_buffer *buf, u32 class)
{
	struct tl_class *c = buf->class + class;
	struct sk_buff *skb = c->safe.next;
	u32 len = qdisc_pkt_len(skb);
	bool waiting = buf->waiting;

	tl_leave_band(buf, skb, class);
	c->sent_packets++;
	c->sent_bytes += len;
	if (unlikely(waiting))
		tl_buffer_promote(buf);
	return skb;
}

/* For a user without children: takes the next packet to send, and gives its class.
 * Whenever anything is held @buf->busy is not 0, and only then may this be called.
 */
static __always_inline struct sk_buff *tl_buffer_take(struct tl_buffer *buf, u32 *class)
{
	*class = tl_next_class(buf, tl_ready_bands(buf));
	return tl_buffer_pop(buf, *class);
}

#endif /* _TWOLEVEL_BUFFER_H */
