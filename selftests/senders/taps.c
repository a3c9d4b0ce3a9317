// SPDX-License-Identifier: GPL-2.0
/*
 * Times each packet from one host's eth0 to the other's. A datagram carries the
 * time when it was sent. A TCP segment is looked up among those that were seen
 * to leave, by its sequence number and its timestamp option.
 */
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>
#include <pcap.h>
#include <string.h>

#include "flow.h"

#define SNAP_BYTES	128
#define RING_BYTES	(2 << 20)
#define TSVAL_OFFSET	(sizeof(struct tcphdr) + 4)

static pcap_t *leaving[HOSTS], *arriving[HOSTS];

struct sighting {
	struct flow *flow;
	u32 frame_bytes, dsfield;
	struct segment segment;		/* for UDP, only the time */
	double sent_at;			/* only for UDP */
};

static pcap_t *open_tap(pcap_direction_t direction)
{
	char error[PCAP_ERRBUF_SIZE];
	pcap_t *tap = pcap_create("eth0", error);

	if (!tap)
		errx(EXIT_FAILURE, "%s", error);
	if (pcap_set_snaplen(tap, SNAP_BYTES) || pcap_set_buffer_size(tap, RING_BYTES) ||
	    pcap_set_immediate_mode(tap, 1) || pcap_activate(tap) < 0 ||
	    pcap_setdirection(tap, direction) || pcap_setnonblock(tap, 1, error))
		errx(EXIT_FAILURE, "eth0: %s", pcap_geterr(tap));
	return tap;
}

void open_taps(enum host host)
{
	leaving[host] = open_tap(PCAP_D_OUT);
	arriving[host] = open_tap(PCAP_D_IN);
}

/* Returns whether the packet is data of a flow. */
static bool decode(const struct run *run, const struct pcap_pkthdr *header, const u8 *ip,
		   u32 ip_bytes, struct sighting *seen)
{
	const struct ip6_hdr *v6 = (const void *)ip;
	const struct iphdr *v4 = (const void *)ip;
	bool is_v6 = v4->version == 6;
	u32 offset = is_v6 ? sizeof(*v6) : sizeof(*v4);
	u32 protocol = is_v6 ? v6->ip6_nxt : v4->protocol;
	const struct tcphdr *tcp = (const void *)(ip + offset);
	u32 number = ntohs(tcp->dest) - FIRST_PORT;

	if (!is_v6 && v4->version != 4)
		return false;
	if ((protocol != IPPROTO_TCP && protocol != IPPROTO_UDP) || number >= run->nr_flows)
		return false;
	*seen = (struct sighting){
		.flow = &run->flows[number],
		.frame_bytes = ETH_HLEN + ip_bytes,
		.dsfield = is_v6 ? (u8)(ntohl(v6->ip6_flow) >> 20) : v4->tos,
		.segment.time = header->ts.tv_sec + 1e-6 * header->ts.tv_usec,
	};
	if (protocol == IPPROTO_UDP) {
		memcpy(&seen->sent_at, ip + offset + sizeof(struct udphdr), sizeof(seen->sent_at));
		return true;
	}
	seen->segment.sequence = ntohl(tcp->seq);
	seen->segment.bytes = ip_bytes - offset - 4 * tcp->doff;
	memcpy(&seen->segment.stamp, ip + offset + TSVAL_OFFSET, sizeof(seen->segment.stamp));
	return seen->segment.bytes;
}

static bool next_sighting(pcap_t *tap, const struct run *run, struct sighting *seen)
{
	u32 link = pcap_datalink(tap) == DLT_EN10MB ? ETH_HLEN : 0;
	struct pcap_pkthdr *header;
	const u8 *frame;

	while (pcap_next_ex(tap, &header, &frame) > 0)
		if (decode(run, header, frame + link, header->len - link, seen))
			return true;
	return false;
}

/* Makes room for one more, by doubling. */
static void *grow(void *array, size_t count, size_t size)
{
	if (!(count & (count - 1)))
		array = reallocarray(array, 2 * count + 1, size);
	must(array, "memory");
	return array;
}

static void read_departures(enum host host, const struct run *run)
{
	struct sighting seen;

	while (next_sighting(leaving[host], run, &seen)) {
		struct tally *tally = &seen.flow->tally;

		if (!seen.flow->is.tcp)
			continue;
		tally->segments = grow(tally->segments, tally->nr_segments, sizeof(seen.segment));
		tally->segments[tally->nr_segments++] = seen.segment;
		tally->sent += seen.segment.bytes;
	}
}

static const struct segment *find_departure(const struct sighting *seen)
{
	const struct tally *tally = &seen->flow->tally;

	for (size_t i = tally->nr_segments; i--;) {
		const struct segment *left = &tally->segments[i];

		if (left->stamp == seen->segment.stamp &&
		    seen->segment.sequence - left->sequence < left->bytes)
			return left;
	}
	return NULL;
}

static double tcp_sent_at(const struct run *run, const struct sighting *seen)
{
	const struct segment *left = find_departure(seen);

	if (!left) {
		read_departures(seen->flow->is.download ? RECEIVER : SENDER, run);
		left = find_departure(seen);
	}
	if (!left)
		errx(EXIT_FAILURE, "%s: a segment arrived that never left", seen->flow->is.name);
	return left->time;
}

static void count_arrival(const struct run *run, const struct sighting *seen)
{
	bool tcp = seen->flow->is.tcp;
	struct tally *tally = &seen->flow->tally;
	double now = seen->segment.time;

	tally->arrived += tcp ? seen->segment.bytes : 1;
	tally->waits = grow(tally->waits, tally->nr_waits, sizeof(*tally->waits));
	tally->waits[tally->nr_waits++] = now - (tcp ? tcp_sent_at(run, seen) : seen->sent_at);
	tally->longest_gap = fmax(tally->longest_gap, now - tally->last_arrival);
	tally->last_arrival = now;
	if (now < run->warm || now >= run->end)
		return;
	tally->bytes_by_dscp[seen->dsfield >> 2] += seen->frame_bytes;
	if (IPTOS_ECN(seen->dsfield) == IPTOS_ECN_CE)
		tally->bytes_with_ce += seen->frame_bytes;
}

void read_taps(struct run *run)
{
	struct sighting seen;

	for (int host = 0; host < HOSTS; host++)
		read_departures(host, run);
	for (int host = 0; host < HOSTS; host++)
		while (next_sighting(arriving[host], run, &seen))
			count_arrival(run, &seen);
}

static void close_tap(pcap_t *tap)
{
	struct pcap_stat stats;

	if (pcap_stats(tap, &stats) || stats.ps_drop)
		errx(EXIT_FAILURE, "a tap missed packets: this machine cannot keep up");
	pcap_close(tap);
}

void close_taps(void)
{
	for (int host = 0; host < HOSTS; host++) {
		close_tap(leaving[host]);
		close_tap(arriving[host]);
	}
}
