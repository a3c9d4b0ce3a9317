// SPDX-License-Identifier: GPL-2.0
/* A GSO packet fares as its segments would, and is counted as the kernel counts it. */
#include <netinet/udp.h>

#include "request.h"

#define SEGMENTS	40
#define ROUNDS		20

static void expect_pieces(const char *words, u32 pieces)
{
	trying("%s", words);
	run("tc qdisc replace dev dev0 root pfifo");
	run(ADD "%s", words);
	send_packet(.segments = 8, .dscp = AF41);
	expect_equal(counters(1, COMMITTED).offered_packets, pieces);
	expect_equal(counters(1, COMMITTED).offered_bytes, 8 * SEGMENT_LEN);
}

TEST(gso_is_split_up_to_a_gigabit)
{
	expect_pieces("", 1);
	expect_pieces("rate 1gbit", 8);
	expect_pieces("rate 100mbit split-gso", 8);
	expect_pieces("split-gso", 8);
	expect_pieces("rate 1001mbit", 1);
	expect_pieces("rate 10mbit no-split-gso", 1);
}

TEST(segments_are_admitted_one_by_one)
{
	struct departure left;

	run(ADD "limit 10 excess 5");
	hold();
	send_packet(.segments = 8, .dscp = AF42);
	expect_equal(counters(1, EXCESS).backlog_packets, 5);
	expect_equal(counters(1, EXCESS).refused_threshold, 3);
	release();
	for (u32 i = 0; i < 5; i++) {
		expect(receive(&left, 1));
		expect_equal(left.len, SEGMENT_LEN);
		/* The low half of TCP's sequence number. */
		expect_equal(left.data[40] << 8 | left.data[41], i * SEGMENT_DATA);
	}
}

struct outcome {
	double offered[TL_COLORS], sent;	/* in segments */
};

/* Bursts of SEGMENTS into band 1, at about 3.4 Mbit/s, each as one packet if @is_gso. */
static struct outcome send_bursts(const char *words, int color, bool is_gso)
{
	struct outcome outcome = {};
	double start;

	run_batch("qdisc replace dev dev0 root pfifo\n"
		  "qdisc replace dev dev0 root handle 1: twolevel\n");
	change(words);
	start = clock_seconds();
	for (int round = 0; round < ROUNDS; round++) {
		sleep_until(start + 0.1 * round);
		send_packets(is_gso ? 1 : SEGMENTS, in(1, color), .len = SEGMENT_LEN,
			     .segments = is_gso ? SEGMENTS : 0);
	}
	pause_for(0.1);
	for (color = 0; color < TL_COLORS; color++) {
		struct tc_twolevel_counters c = counters(1, color);

		outcome.offered[color] = (double)c.offered_bytes / SEGMENT_LEN;
		outcome.sent += (double)c.sent_bytes / SEGMENT_LEN;
	}
	return outcome;
}

TEST(idle_link_takes_all_that_fits_of_a_giant)
{
	static const struct {
		const char *words;
		int color, fit;
	} cases[] = {
		{ "rate 2gbit limit 45kb", EXCESS, 36864 },
		{ "limit 30kb", COMMITTED, 30720 },
		{ "limit 30kb no-split-gso", COMMITTED, 30720 },
		{ "limit 1mb violate 9kb mode pushout", VIOLATE, 9216 },
		{ "limit 1mb excess 20kb mode overwrite", EXCESS, 20480 },
		{ "limit 1mb band 1 cap 10kb", COMMITTED, 10240 },
		{ "limit 1mb band 1 cap 50kb", VIOLATE, 25600 },
		{ "limit 1mb excess 20kb band 1 cir 8kbit cbs 50kb", COMMITTED, 20480 },
	};

	listen_on("lo");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		double sent = send_bursts(cases[i].words, cases[i].color, true).sent;

		trying("%s: %g segments were sent", cases[i].words, sent);
		expect(sent >= ROUNDS * floor((double)cases[i].fit / SEGMENT_LEN));
	}
}

TEST(meter_gives_the_same_colors_with_gso_as_without)
{
	static const char * const cases[] = {
		"band 1 cir 100kbit cbs 3kb",
		"band 1 cir 1mbit cbs 20kb",
		"band 1 cir 2mbit cbs 45kb",
		"band 1 cir 4mbit cbs 45kb",
		"band 1 cir 500kbit cbs 64kb eir 1mbit ebs 16kb",
		"no-split-gso band 1 cir 1mbit cbs 20kb",
	};

	listen_on("lo");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct outcome plain = send_bursts(cases[i], COMMITTED, false);
		struct outcome gso = send_bursts(cases[i], COMMITTED, true);

		trying("%s", cases[i]);
		for (int color = 0; color < TL_COLORS; color++)
			expect_near(gso.offered[color], plain.offered[color],
				    0.03 * plain.offered[color] + 2);
		expect_equal(gso.sent, ROUNDS * SEGMENTS);
	}
}

/* The packets that "tc -s class" says were sent, in all bands. */
static long sent_by_classes(void)
{
	const char *text = run("tc -s class show dev dev0");
	long sum = 0;

	while ((text = strstr(text, " bytes ")))
		sum += strtol(text += strlen(" bytes "), NULL, 10);
	return sum;
}

TEST(classes_count_segments_as_the_kernel_does)
{
	static const char * const cases[] = { "", "split-gso", "rate 2gbit monitor", "bands 3" };
	struct sockaddr_in to = { AF_INET, htons(9) };
	int udp = socket(AF_INET, SOCK_DGRAM, 0), size = 1400;
	static char data[20 * 1400 - 1];

	run("ip address add 192.0.2.1/24 dev dev0");
	inet_pton(AF_INET, "192.0.2.2", &to.sin_addr);
	expect(!setsockopt(udp, SOL_UDP, UDP_SEGMENT, &size, sizeof(size)));
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		trying("%s", cases[i]);
		run("tc qdisc replace dev dev0 root pfifo");
		run(ADD "%s", cases[i]);
		if (i == ARRAY_SIZE(cases) - 1)
			run(GRAFT "fq_codel", 3);
		for (int n = 0; n < 10; n++) {
			expect(sendto(udp, data, sizeof(data), 0, (void *)&to, sizeof(to)) > 0);
			pause_for(0.001);
		}
		expect_equal(counters(2, EXCESS).offered_segments, 200);
		expect_equal(counters(2, EXCESS).sent_segments, 200);
		expect_equal(sent_by_classes(), 200);
		expect_equal(json_number_at(qdisc_json("1:"), "packets"), 200);

		/* One from a packet socket or a guest comes uncounted. */
		send_packet(.segments = 5, .short_by = 990);
		expect_equal(sent_by_classes(), json_number_at(qdisc_json("1:"), "packets"));
	}
}
