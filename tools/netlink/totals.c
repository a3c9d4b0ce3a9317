// SPDX-License-Identifier: GPL-2.0
#include "totals.h"

/* A replacement may have the same handle, but its counters start again. */
static bool continues(const struct qdisc *now, const struct qdisc *before)
{
	u32 band, color;

	if (!before->is_twolevel || before->handle != now->handle || before->parent != now->parent)
		return false;
	for_each_class(band, color, now->settings.bands) {
		const struct tc_twolevel_counters *a = &before->stats.class[band][color];
		const struct tc_twolevel_counters *b = &now->stats.class[band][color];

		if (b->offered_packets < a->offered_packets ||
		    b->offered_bytes < a->offered_bytes ||
		    b->sent_packets < a->sent_packets || b->sent_bytes < a->sent_bytes ||
		    lost_packets(b) < lost_packets(a) || b->marked < a->marked ||
		    b->wait_packets < a->wait_packets || b->wait_total_us < a->wait_total_us)
			return false;
	}
	return true;
}

static void add_growth(struct tc_twolevel_counters *sum, const struct tc_twolevel_counters *now,
		       const struct tc_twolevel_counters *before)
{
	sum->offered_packets += now->offered_packets - before->offered_packets;
	sum->offered_bytes += now->offered_bytes - before->offered_bytes;
	sum->sent_packets += now->sent_packets - before->sent_packets;
	sum->sent_bytes += now->sent_bytes - before->sent_bytes;
	sum->refused_threshold += now->refused_threshold - before->refused_threshold;
	sum->refused_cap += now->refused_cap - before->refused_cap;
	sum->refused_cross += now->refused_cross - before->refused_cross;
	sum->refused_other += now->refused_other - before->refused_other;
	sum->evicted += now->evicted - before->evicted;
	sum->expired += now->expired - before->expired;
	sum->offered_segments += now->offered_segments - before->offered_segments;
	sum->sent_segments += now->sent_segments - before->sent_segments;
	sum->marked += now->marked - before->marked;
	sum->wait_packets += now->wait_packets - before->wait_packets;
	sum->wait_total_us += now->wait_total_us - before->wait_total_us;
	sum->wait_peak_ns = max(sum->wait_peak_ns, now->wait_peak_ns);
	sum->backlog_packets += now->backlog_packets;
	sum->backlog_bytes += min(now->backlog_bytes, U32_MAX - sum->backlog_bytes);
	sum->standby_packets += now->standby_packets;
}

void device_totals(const struct device *now, const struct device *before, struct totals *totals)
{
	static const struct tl_stats nothing;
	bool all_shape = true;
	u32 band, color;

	memset(totals, 0, sizeof(*totals));
	totals->queues = now->nr_twolevel;
	for (int i = 0; i < now->nr_qdiscs; i++) {
		const struct qdisc *qdisc = &now->qdisc[i];
		const struct tl_stats *earlier = &nothing;

		if (!qdisc->is_twolevel)
			continue;
		for (int j = 0; before && j < before->nr_qdiscs; j++)
			if (continues(qdisc, &before->qdisc[j]))
				earlier = &before->qdisc[j].stats;
		totals->restarted |= before && earlier == &nothing;
		totals->bands = max(totals->bands, qdisc->settings.bands);
		totals->monitor |= qdisc->settings.monitor;
		totals->rate += qdisc->settings.rate;
		all_shape &= qdisc->settings.rate != 0;
		for_each_class(band, color, qdisc->settings.bands) {
			add_growth(&totals->class[band][color], &qdisc->stats.class[band][color],
				   &earlier->class[band][color]);
			if (qdisc->stats.class[band][color].offered_packets)
				totals->used |= BIT_ULL(TL_CLASS(band, color));
		}
	}
	if (!all_shape)
		totals->rate = 0;
}

int device_read_growth(const char *name, struct device *device, struct totals *growth,
		       struct tl_error *err)
{
	struct device now = {};
	int status = device_read(name, &now, err);

	if (status)
		device_free(&now);
	device_totals(&now, device, growth);
	device_free(device);
	*device = now;
	return status;
}
