// SPDX-License-Identifier: GPL-2.0
/* Does a running qdisc do any good? This goes by its counters since it was set up. */
#include "doctor.h"
#include "tools/base/text.h"
#include "tools/netlink/totals.h"

#define ENOUGH_PACKETS	100
#define STRAY_PACKETS	10	/* ARP and neighbour discovery have classes of their own */
#define STRAY_SHARE	0.001

struct patient {
	struct findings *findings;
	const char *name;
	const struct device *device;
	struct totals totals;
	u64 packets, bytes, lost;
};

static const struct qdisc *root_of(const struct device *device)
{
	for (int i = 0; i < device->nr_qdiscs; i++)
		if (device->qdisc[i].parent == TC_H_ROOT)
			return &device->qdisc[i];
	return NULL;
}

static void check_queues(const struct patient *p)
{
	const struct qdisc *root = root_of(p->device);
	u64 rate = 0;

	if (!root || strncmp(root->kind, "mq", 2) || p->totals.queues == 1)
		return;
	for (int i = 0; i < p->device->nr_qdiscs; i++)
		rate += p->device->qdisc[i].settings.rate;
	if (rate)
		found(p->findings, VERDICT_PROBLEM,
		      "%s: under %s each of %u queues has its own buffer and shaper, %s in all\n"
		      "For one buffer and one rate: \"tc qdisc replace dev %s root twolevel ...\".",
		      p->name, root->kind, p->totals.queues, rate_text(8.0 * rate).s, p->name);
	else
		found(p->findings, VERDICT_NOTE,
		      "%s: under %s each of %u queues has its own buffer\n"
		      "Thresholds and priority hold only within a queue. For one buffer:\n"
		      "\"tc qdisc replace dev %s root twolevel ...\".",
		      p->name, root->kind, p->totals.queues, p->name);
}

/* A packet or two are queued even where the device takes them at once. */
static bool has_filled(const struct patient *p, const struct qdisc *qdisc)
{
	bool bytes = qdisc->settings.limit.kind == TC_TWOLEVEL_LEVEL_BYTES;
	u64 packet = bytes ? max_t(u64, p->bytes / p->packets, ETH_FRAME_LEN) : 1;

	return qdisc->stats.peak > max_t(u64, 2 * packet, qdisc->settings.limit.value / 100);
}

static void check_filling(const struct patient *p)
{
	const struct qdisc *root = root_of(p->device);
	bool filled = p->lost;

	for (int i = 0; i < p->device->nr_qdiscs; i++)
		filled |= has_filled(p, &p->device->qdisc[i]);
	if (filled)
		found(p->findings, VERDICT_OK, "%s: the queue forms here", p->name);
	else if (p->totals.rate || (root && !root->is_twolevel && strncmp(root->kind, "mq", 2)))
		found(p->findings, VERDICT_NOTE, "%s: the queue never fills\n"
		      "If the link has been congested, the bottleneck is elsewhere: lower the rate\n"
		      "to a little under the real one.", p->name);
	else
		found(p->findings, VERDICT_PROBLEM, "%s: the queue never fills, and has no rate\n"
		      "If the bottleneck is a modem or a switch further on, bring the queue here with\n"
		      "a rate a little under theirs: \"tc qdisc change dev %s ... twolevel rate RATE\".",
		      p->name, p->name);
}

static void check_spread(const struct patient *p)
{
	u32 band, color;

	for_each_class(band, color, p->totals.bands) {
		u64 others = p->packets - p->totals.class[band][color].offered_packets;

		if (others > STRAY_PACKETS && others > STRAY_SHARE * p->packets)
			continue;
		found(p->findings, VERDICT_PROBLEM,
		      "%s: all traffic is in one band and color: band %u, %s\n"
		      "So nothing has priority. Mark packets before they come here, choose the field\n"
		      "that is marked with \"classify\" and \"map\", or color by rate with \"cir\".",
		      p->name, band, tl_color_names[color]);
		return;
	}
	found(p->findings, VERDICT_OK, "%s: traffic is in several bands or colors", p->name);
}

static void check_committed(const struct patient *p)
{
	bool kept = true;

	for (u32 band = 0; band < p->totals.bands; band++) {
		const struct tc_twolevel_counters *c =
			&p->totals.class[band][TC_TWOLEVEL_COMMITTED];

		if (!lost_packets(c))
			continue;
		kept = false;
		found(p->findings, VERDICT_PROBLEM,
		      "%s: committed traffic is lost in band %u: %llu of %llu packets (%s)\n%s",
		      p->name, band, lost_packets(c), c->offered_packets,
		      fraction_text((double)lost_packets(c) / c->offered_packets).s,
		      c->refused_cap > lost_packets(c) / 2 ? "Most met the band's cap: raise it." :
		      "If more is committed than the link carries, meter it with \"cir\". Otherwise\n"
		      "raise limit or lower excess: \"twolevel recommend --dev DEV\" says how far.");
	}
	if (kept)
		found(p->findings, VERDICT_OK, "%s: no committed packet has been lost", p->name);
}

void check_device(struct findings *findings, const char *name, const struct device *device)
{
	struct patient p = { .findings = findings, .name = name, .device = device };
	const struct qdisc *root = root_of(device);
	u32 band, color;

	if (!device->nr_twolevel) {
		found(findings, VERDICT_PROBLEM, "%s has no twolevel qdisc: its root is %s\n"
		      "Run \"tc qdisc replace dev %s root twolevel rate RATE\".",
		      name, root ? root->kind : "not set up", name);
		return;
	}
	device_totals(device, NULL, &p.totals);
	for_each_class(band, color, p.totals.bands) {
		p.packets += p.totals.class[band][color].offered_packets;
		p.bytes += p.totals.class[band][color].offered_bytes;
		p.lost += lost_packets(&p.totals.class[band][color]);
	}

	check_queues(&p);
	if (p.packets < ENOUGH_PACKETS) {
		found(findings, VERDICT_NOTE, "%s: %llu packets are too few to judge the queue by\n"
		      "Run this again when the link has been busy.", name, p.packets);
	} else {
		check_filling(&p);
		check_spread(&p);
	}
	check_committed(&p);
}
