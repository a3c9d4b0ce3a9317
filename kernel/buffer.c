// SPDX-License-Identifier: GPL-2.0
/*
 * The admission rules. An arrival passes if the occupancy of all bands stays
 * within its class's threshold, and no lower band's cross shuts it out. The
 * modes differ in what becomes of one that does not pass:
 *
 *   threshold  It is refused.
 *   pushout    It evicts packets of worse colors, if that makes room.
 *   overwrite  Unless committed, it waits on standby, where later arrivals
 *              overwrite it, and joins its band once it passes.
 *
 * A band's deadline adds two rules at departure. A packet that has waited that
 * long is evicted, unless it is committed. If it is, only bands whose first
 * packet is committed are served until it has left.
 *
 * Nothing but a smaller limit evicts a committed packet. Loops run over classes,
 * or over the packets that they move; none scans a queue.
 */
#include "buffer.h"

#define ALL_CLASSES	(BIT_ULL(TL_CLASSES) - 1)

#define for_each_class(class, classes)					\
	for (u64 __left = (classes);					\
	     __left && ((class) = __ffs64(__left), true); __left &= __left - 1)

static u64 worse_classes(u32 class)
{
	return ALL_CLASSES & (ALL_CLASSES << (tl_color_of(class) + 1) * TL_BANDS);
}

static u32 worst_class(u64 classes)
{
	return fls64(classes) - 1;
}

static u32 safe_in(const struct tl_buffer *buf, u64 classes)
{
	u32 class, sum = 0;

	for_each_class(class, classes & buf->busy)
		sum += buf->bytes ? buf->class[class].safe_bytes : buf->class[class].safe.qlen;
	return sum;
}

static u32 standby_in(const struct tl_buffer *buf, u64 classes)
{
	u32 class, sum = 0;

	for_each_class(class, classes & buf->waiting)
		sum += buf->bytes ? buf->class[class].standby_bytes :
				    buf->class[class].standby.qlen;
	return sum;
}

static void join_standby(struct tl_buffer *buf, struct sk_buff *skb, u32 class)
{
	struct tl_class *c = &buf->class[class];

	buf->standby += tl_size(buf, qdisc_pkt_len(skb));
	c->standby_bytes += qdisc_pkt_len(skb);
	__skb_queue_tail(&c->standby, skb);
	buf->waiting |= BIT_ULL(class);
}

static struct sk_buff *leave_standby(struct tl_buffer *buf, u32 class)
{
	struct tl_class *c = &buf->class[class];
	struct sk_buff *skb = c->standby.next;

	buf->standby -= tl_size(buf, qdisc_pkt_len(skb));
	c->standby_bytes -= qdisc_pkt_len(skb);
	__skb_unlink(skb, &c->standby);
	if (!c->standby.qlen)
		buf->waiting &= ~BIT_ULL(class);
	return skb;
}

static __always_inline u32 discard(struct tl_buffer *buf, struct sk_buff *skb, u32 class)
{
	buf->class[class].evicted++;
	__skb_queue_tail(&buf->evicted, skb);
	return tl_size(buf, qdisc_pkt_len(skb));
}

/* Evicts a class's oldest standby packet, or else its newest. Returns the room freed. */
static u32 evict(struct tl_buffer *buf, u32 class)
{
	struct tl_class *c = &buf->class[class];
	struct sk_buff *skb = c->safe.prev;

	if (c->standby.qlen)
		skb = leave_standby(buf, class);
	else
		tl_leave_band(buf, skb, class);
	return discard(buf, skb, class);
}

static bool is_crossed(const struct tl_buffer *buf, u32 class)
{
	u32 lower;

	if (tl_color_of(class) == TC_TWOLEVEL_COMMITTED)
		return false;
	/* A band's number is also that of its committed class. */
	for_each_class(lower, buf->crossing & (ALL_CLASSES << (tl_band_of(class) + 1)))
		if (safe_in(buf, BIT_ULL(lower)) >= buf->config->band[lower].cross)
			return true;
	return false;
}

/* What is left of the class's share of its band's cap. */
static u32 room_under_cap(const struct tl_buffer *buf, u32 class)
{
	u32 cap = buf->config->band[tl_band_of(class)].cap[tl_color_of(class)];
	u64 band = TL_BAND_CLASSES(tl_band_of(class));

	return cap == TL_OFF ? cap : cap - min(cap, safe_in(buf, band) + standby_in(buf, band));
}

/* The largest arrival that its threshold and its cap would now let in. */
u32 tl_buffer_room(const struct tl_buffer *buf, u32 class)
{
	u32 threshold = buf->class[class].threshold;
	u32 room = threshold - min(threshold, buf->safe);

	return min(room, room_under_cap(buf, class));
}

static bool push_out(struct tl_buffer *buf, u32 class, u64 size)
{
	s64 need = min(size, size + buf->safe - buf->class[class].threshold);

	if (safe_in(buf, worse_classes(class)) < need)
		return false;
	while (need > 0)
		need -= evict(buf, worst_class(buf->busy));
	return true;
}

static void overwrite(struct tl_buffer *buf, u64 classes, s64 size)
{
	while (size > 0 && (buf->waiting & classes))
		size -= evict(buf, worst_class(buf->waiting & classes));
}

static bool fits_standby(const struct tl_buffer *buf, u32 class, u64 size)
{
	u32 room = buf->class[TL_CLASS(tl_band_of(class), TC_TWOLEVEL_COMMITTED)].threshold;

	return tl_color_of(class) != TC_TWOLEVEL_COMMITTED &&
	       size + buf->safe + standby_in(buf, ~worse_classes(class)) <= room;
}

/* The rules in full. */
enum tl_verdict tl_buffer_judge(struct tl_buffer *buf, struct sk_buff *skb, u32 class)
{
	struct tl_class *c = &buf->class[class];
	bool guarded = buf->guarded & BIT_ULL(class), crossed, passes;
	u32 mode = buf->config->settings.mode;
	u64 size = tl_size(buf, qdisc_pkt_len(skb));

	if (size > c->threshold)
		return tl_buffer_refuse(buf, skb, class, TL_REFUSED_THRESHOLD);
	if (guarded && size > room_under_cap(buf, class))
		return tl_buffer_refuse(buf, skb, class, TL_REFUSED_CAP);

	crossed = guarded && is_crossed(buf, class);
	passes = !crossed && size + buf->safe <= c->threshold;
	if (passes && !c->standby.qlen) {
		overwrite(buf, ALL_CLASSES, size);
		tl_join_band(buf, skb, class);
	} else if (mode == TC_TWOLEVEL_MODE_PUSHOUT && !crossed && push_out(buf, class, size)) {
		tl_join_band(buf, skb, class);
	} else if (mode == TC_TWOLEVEL_MODE_OVERWRITE && fits_standby(buf, class, size)) {
		overwrite(buf, worse_classes(class), size);
		join_standby(buf, skb, class);
	} else {
		return tl_buffer_refuse(buf, skb, class,
					crossed ? TL_REFUSED_CROSS : TL_REFUSED_THRESHOLD);
	}
	tl_count_offer(c, qdisc_pkt_len(skb));
	buf->peak = max(buf->peak, buf->safe + buf->standby);
	return TL_ADMITTED;
}

static bool may_leave_standby(const struct tl_buffer *buf, u32 class)
{
	const struct tl_class *c = &buf->class[class];

	/* A change can leave packets on standby that would never pass. */
	if (!buf->busy || buf->config->settings.mode != TC_TWOLEVEL_MODE_OVERWRITE)
		return true;
	return (u64)buf->safe + tl_size(buf, qdisc_pkt_len(c->standby.next)) <= c->threshold &&
	       !is_crossed(buf, class);
}

void tl_buffer_promote(struct tl_buffer *buf)
{
	u32 class;

	for_each_class(class, buf->waiting)
		while (buf->class[class].standby.qlen && may_leave_standby(buf, class))
			tl_join_band(buf, leave_standby(buf, class), class);
}

/* Evicts one packet of the worst class held, and returns it. Never a committed one. */
struct sk_buff *tl_buffer_shed(struct tl_buffer *buf)
{
	u64 classes = (buf->busy | buf->waiting) & worse_classes(TC_TWOLEVEL_COMMITTED);

	if (!classes)
		return NULL;
	evict(buf, worst_class(classes));
	if (!buf->busy)
		tl_buffer_promote(buf);
	return buf->evicted.prev;
}

/* A parent that learns in its own dequeue that we are empty may lose its way. */
static bool holds_one_packet(const struct tl_buffer *buf, u32 class)
{
	const struct tl_class *c = &buf->class[class];

	return c->safe.qlen + c->standby.qlen == 1 && !buf->children &&
	       (buf->busy | buf->waiting) == BIT_ULL(class);
}

/* Returns when the oldest packet that stays is late, or U64_MAX if none stays. */
static u64 expire(struct tl_buffer *buf, u32 class, u64 deadline, u64 now)
{
	struct tl_class *c = &buf->class[class];

	while (c->safe.qlen || c->standby.qlen) {
		struct sk_buff *skb = c->safe.qlen ? c->safe.next : c->standby.next;
		u64 due = tl_cb(skb)->arrived + deadline;

		if (due > now || tl_color_of(class) == TC_TWOLEVEL_COMMITTED ||
		    holds_one_packet(buf, class))
			return due;
		if (c->safe.qlen)
			tl_leave_band(buf, skb, class);
		else
			leave_standby(buf, class);
		discard(buf, skb, class);
		c->expired++;
	}
	return U64_MAX;
}

/* Expires late excess, notes whether a committed packet is late, and works out
 * when to look again. What arrives meanwhile cannot be late any sooner.
 */
void tl_buffer_apply_deadlines(struct tl_buffer *buf, u64 now)
{
	u64 classes = buf->busy | buf->waiting;

	buf->late = false;
	if (buf->least_deadline == TL_OFF) {
		buf->due = U64_MAX;
		return;
	}
	buf->due = now + (u64)buf->least_deadline * NSEC_PER_USEC;
	while (classes) {
		u32 class = worst_class(classes), us = buf->config->band[tl_band_of(class)].deadline;
		u64 due = us == TL_OFF ? U64_MAX : expire(buf, class, (u64)us * NSEC_PER_USEC, now);

		buf->due = min(buf->due, due);
		buf->late |= due <= now && tl_color_of(class) == TC_TWOLEVEL_COMMITTED;
		classes &= ~BIT_ULL(class);
	}
	if (!buf->busy)
		tl_buffer_promote(buf);
}

/* The bands whose first packet is committed. A late packet's own band is among
 * them, unless a change of bands has put newer excess ahead of it.
 */
u32 tl_buffer_committed_heads(const struct tl_buffer *buf)
{
	u32 band, bands = 0;

	for_each_class(band, buf->busy & (BIT(TL_BANDS) - 1))
		if (tl_first_in_band(buf, band) == TL_CLASS(band, TC_TWOLEVEL_COMMITTED))
			bands |= BIT(band);
	return bands;
}

void tl_buffer_set_child(struct tl_buffer *buf, u32 band, bool holds_packets)
{
	bool was_out = tl_is_out_of_round(buf, band);

	buf->children = (buf->children & ~BIT(band)) | (holds_packets ? BIT(band) : 0);
	if (was_out && holds_packets)
		tl_round_join(&buf->round, band);
	else if (!was_out && tl_is_out_of_round(buf, band))
		tl_round_leave(&buf->round, band);
}

static void move_counter(u64 *to, u64 *from)
{
	*to += *from;
	*from = 0;
}

static void move_counters(struct tl_class *to, struct tl_class *from)
{
	int cause;

	move_counter(&to->offered_packets, &from->offered_packets);
	move_counter(&to->offered_bytes, &from->offered_bytes);
	move_counter(&to->sent_packets, &from->sent_packets);
	move_counter(&to->sent_bytes, &from->sent_bytes);
	for (cause = 0; cause < TL_ADMITTED; cause++)
		move_counter(&to->refused[cause], &from->refused[cause]);
	move_counter(&to->evicted, &from->evicted);
	move_counter(&to->expired, &from->expired);
	move_counter(&to->marked, &from->marked);
	move_counter(&to->offered_more, &from->offered_more);
	move_counter(&to->sent_more, &from->sent_more);
	move_counter(&to->wait_packets, &from->wait_packets);
	move_counter(&to->wait_total_us, &from->wait_total_us);
	to->wait_peak_ns = max(to->wait_peak_ns, from->wait_peak_ns);
	from->wait_peak_ns = 0;
}

/* A band that has gone hands its packets, in their order, and its counters to the last. */
static void fold_band(struct tl_buffer *buf, u32 band, u32 last)
{
	u32 class;

	while (buf->busy & TL_BAND_CLASSES(band)) {
		struct sk_buff *skb;

		class = tl_first_in_band(buf, band);
		skb = tl_head(buf, class);
		tl_leave_band(buf, skb, class);
		tl_join_band(buf, skb, class - band + last);
	}
	for_each_class(class, TL_BAND_CLASSES(band)) {
		while (buf->class[class].standby.qlen)
			join_standby(buf, leave_standby(buf, class), class - band + last);
		move_counters(&buf->class[class - band + last], &buf->class[class]);
	}
}

/* A band holds no more than all of them do. So while the total is below every cap
 * and cross that applies to a class, none of them needs a look.
 */
static void load_thresholds(struct tl_buffer *buf)
{
	const struct tl_config *config = buf->config;
	u32 band, color, cross = TL_OFF;	/* the least of any lower band */

	buf->guarded = 0;
	buf->crossing = 0;
	for (band = TL_BANDS; band--;) {
		const struct tl_band_config *b = &config->band[band];

		for (color = 0; color < TL_COLORS; color++) {
			struct tl_class *c = &buf->class[TL_CLASS(band, color)];
			u32 guard = min(b->cap[color], color ? cross : TL_OFF);

			c->threshold = b->threshold[color];
			c->plain_threshold = min(c->threshold, guard);
			if (guard != TL_OFF)
				buf->guarded |= BIT_ULL(TL_CLASS(band, color));
		}
		cross = min(cross, b->cross);
		if (b->cross != TL_OFF)
			buf->crossing |= BIT(band);
	}
	buf->tail_drop = config->settings.mode == TC_TWOLEVEL_MODE_THRESHOLD ? ~buf->guarded : 0;
}

static void load_scheduler(struct tl_buffer *buf)
{
	u32 band, busy = tl_busy_bands(buf) | buf->children, in_round = busy & buf->weighted;
	const struct tl_config *config = buf->config;

	buf->weighted = 0;
	buf->strict = 0;
	buf->least_deadline = TL_OFF;
	buf->due = 0;
	buf->late = false;
	for (band = TL_BANDS; band--;) {
		const struct tl_band_config *b = &config->band[band];

		buf->least_deadline = min(buf->least_deadline, b->deadline);
		if (b->quantum)
			buf->weighted |= TL_BAND_CLASSES(band);
		else if (!config->settings.fifo)
			buf->strict |= BIT(band);

		buf->round.band[band].quantum = b->quantum;
		if (!b->quantum && (in_round & BIT(band)))
			tl_round_leave(&buf->round, band);
		else if (b->quantum && (busy & ~in_round & BIT(band)))
			tl_round_join(&buf->round, band);
	}
}

/* Keeps beside the queues what the inline code needs of the configuration. */
static void load_config(struct tl_buffer *buf)
{
	buf->bytes = buf->config->bytes;
	load_thresholds(buf);
	load_scheduler(buf);
}

/* Follows a change of *buf->config. This may evict. */
void tl_buffer_reconfigure(struct tl_buffer *buf)
{
	u32 band, bands = buf->config->settings.bands;

	if (buf->bytes != buf->config->bytes)
		buf->peak = 0;
	load_config(buf);
	buf->safe = safe_in(buf, ALL_CLASSES);
	buf->standby = standby_in(buf, ALL_CLASSES);

	for (band = bands; band < TL_BANDS; band++)
		fold_band(buf, band, bands - 1);
	while (buf->safe + buf->standby > buf->config->limit)
		evict(buf, worst_class(buf->busy | buf->waiting));
	tl_buffer_promote(buf);
	buf->peak = max(buf->peak, buf->safe + buf->standby);
}

/* Evicts everything. */
void tl_buffer_purge(struct tl_buffer *buf)
{
	while (buf->busy | buf->waiting)
		evict(buf, worst_class(buf->busy | buf->waiting));
}

/* @config must outlive the buffer. */
void tl_buffer_init(struct tl_buffer *buf, const struct tl_config *config)
{
	u32 class;

	memset(buf, 0, sizeof(*buf));
	buf->config = config;
	buf->round.next[TL_ROUND_END] = TL_ROUND_END;
	buf->round.prev[TL_ROUND_END] = TL_ROUND_END;
	__skb_queue_head_init(&buf->evicted);
	for (class = 0; class < TL_CLASSES; class++) {
		__skb_queue_head_init(&buf->class[class].safe);
		__skb_queue_head_init(&buf->class[class].standby);
	}
	load_config(buf);
}
