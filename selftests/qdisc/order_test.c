// SPDX-License-Identifier: GPL-2.0
/* The order in which packets leave. */
#include "request.h"

#define PACKETS		300

TEST(bands_leave_in_priority_order)
{
	run(ADD "bands 16");
	hold();
	for (int i = 0; i < 16; i++)
		send_packet(.id = i * 7 % 16, in(i * 7 % 16, i % TL_COLORS));
	release();
	expect_ids(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

TEST(band_keeps_its_order_across_colors)
{
	static const int colors[] = { VIOLATE, COMMITTED, EXCESS, EXCESS, COMMITTED, VIOLATE };

	run(ADD);
	hold();
	for (size_t i = 0; i < ARRAY_SIZE(colors); i++) {
		send_packet(.id = 20 + i, in(2, colors[i]));
		send_packet(.id = 10 + i, in(1, colors[ARRAY_SIZE(colors) - 1 - i]));
	}
	release();
	expect_ids(10, 11, 12, 13, 14, 15, 20, 21, 22, 23, 24, 25);
}

TEST(fifo_is_one_order_across_bands)
{
	run(ADD "fifo");
	hold();
	for (int i = 0; i < 6; i++)
		send_packet(.id = i, in(3 - i % 4, i % TL_COLORS));
	release();
	expect_ids(0, 1, 2, 3, 4, 5);
}

TEST(bands_that_go_hand_their_packets_to_the_last)
{
	run(ADD);
	hold();
	send_packets(2, .id = 30, in(3, EXCESS));
	send_packet(.id = 20, in(2, COMMITTED));
	send_packet(.id = 10, in(1, VIOLATE));
	run(CHANGE "bands 2");
	expect_equal(counters(1, EXCESS).backlog_packets, 2);
	release();
	expect_ids(10, 20, 30, 31);
}

/* Bursts of random packets go through @qdisc under tbf, so that bands fill and empty. */
static void record_order(const char *qdisc, const char *words, u32 ids[PACKETS])
{
	struct departure left;
	u32 sent = 0, got = 0;

	run("tc qdisc add dev dev0 root handle 10: tbf rate 1mbit burst 1600 limit 1mb");
	run("tc qdisc add dev dev0 parent 10:1 handle 1: %s %s", qdisc, words);
	srand48(1);
	while (got < PACKETS) {
		/* Its size makes tbf wait, however many tokens were left. */
		send_packets(2, .id = PACKETS, .len = 1500, .priority = HANDLE + 1);
		for (u32 burst = draw(40); burst && sent < PACKETS; burst--) {
			u32 class = HANDLE + 1 + draw(5);

			send_packet(.id = sent++, .len = 64 + draw(1437), .priority = class);
		}
		while (receive(&left, 0.05))
			if (left.id < PACKETS)
				ids[got++] = left.id;
		expect_equal(got, sent);
	}
	run("tc qdisc del dev dev0 root");
}

TEST(weighted_bands_are_served_as_by_ets)
{
	static const char * const words[] = {
		"bands 5 strict 2 quanta 3000 1500 700", "quanta 256 300 1514 9000 2000",
	};
	u32 ours[PACKETS], theirs[PACKETS];

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		record_order("ets", words[i], theirs);
		record_order("twolevel deadline off", words[i], ours);
		for (int n = 0; n < PACKETS; n++) {
			trying("%s: number %d", words[i], n);
			expect_equal(ours[n], theirs[n]);
		}
	}
}
