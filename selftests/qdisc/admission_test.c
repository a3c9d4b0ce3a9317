// SPDX-License-Identifier: GPL-2.0
/* Who is admitted and who is evicted, on cases that are worked out by hand. */
#include "link.h"

static void expect_fate(int band, int color, u32 backlog, u32 refused, u32 evicted)
{
	struct tc_twolevel_counters c = counters(band, color);

	trying("band %d color %d", band, color);
	expect_equal(c.backlog_packets, backlog);
	expect_equal(tl_refused(&c), refused);
	expect_equal(c.evicted, evicted);
}

/* Goes from @held to one past @threshold. */
static void expect_threshold(int band, int color, u32 held, u32 threshold)
{
	send_packets(threshold - held, in(band, color));
	expect_fate(band, color, threshold - held, 0, 0);
	send_packet(in(band, color));
	expect_fate(band, color, threshold - held, 1, 0);
	expect_equal(counters(band, color).refused_threshold, 1);
}

TEST(default_thresholds)
{
	run(ADD);
	hold();
	expect_threshold(0, VIOLATE, 0, 500);
	expect_threshold(1, EXCESS, 500, 800);
	expect_threshold(3, COMMITTED, 800, 1000);
	expect_equal(json_number_at(json_array_get(tc_json(), 0), "peak_occupancy"), 1000);
}

TEST(thresholds_in_packets)
{
	run(ADD "limit 33 bands 2 excess 50%% violate 4 band 1 committed 30 excess 21 violate 20%%");
	hold();
	expect_threshold(0, VIOLATE, 0, 4);
	expect_threshold(1, VIOLATE, 4, 7);
	expect_threshold(0, EXCESS, 7, 17);
	expect_threshold(1, EXCESS, 17, 21);
	expect_threshold(1, COMMITTED, 21, 30);
	expect_threshold(0, COMMITTED, 30, 33);
}

TEST(thresholds_in_bytes)
{
	static const u32 room[] = { 3072 - 2000, 2000 - 768, 768 };

	run(ADD "limit 3kb excess 2000 violate 25%%");
	hold();
	for (int color = VIOLATE; color >= COMMITTED; color--) {
		send_packet(in(1, color), .len = room[color] + 1);
		expect_fate(1, color, 0, 1, 0);
		send_packet(in(1, color), .len = room[color]);
		expect_fate(1, color, 1, 1, 0);
		expect_equal(counters(1, color).backlog_bytes, room[color]);
		expect_equal(counters(1, color).offered_bytes, 2 * room[color] + 1);
	}
}

TEST(percentages_follow_the_limit)
{
	run(ADD "limit 10 excess 35%% violate 2");
	run(CHANGE "limit 30");
	hold();
	expect_threshold(2, VIOLATE, 0, 2);
	expect_threshold(2, EXCESS, 2, 11);
}

TEST(pushout_evicts_worst_color_then_lowest_band_then_newest)
{
	run(ADD "limit 6 excess 100%% violate 100%% mode pushout");
	hold();
	send_packets(2, .id = 10, in(0, VIOLATE));
	send_packets(2, .id = 20, in(1, EXCESS));
	send_packets(2, .id = 30, in(2, EXCESS));
	send_packet(.id = 40, in(0, VIOLATE));
	send_packets(3, .id = 50, in(2, COMMITTED));
	send_packet(.id = 60, in(0, EXCESS));
	expect_fate(0, VIOLATE, 0, 1, 2);
	expect_fate(2, EXCESS, 1, 0, 1);
	expect_fate(0, EXCESS, 0, 1, 0);
	release();
	expect_ids(20, 21, 30, 50, 51, 52);
}

TEST(pushout_evicts_nothing_in_vain)
{
	run(ADD "limit 1000b excess 100%% mode pushout");
	hold();
	send_packet(.id = 1, in(1, COMMITTED), .len = 700);
	send_packets(3, .id = 2, in(1, EXCESS), .len = 100);
	send_packet(.id = 5, in(1, COMMITTED), .len = 301);
	expect_fate(1, EXCESS, 3, 0, 0);
	send_packet(.id = 6, in(1, COMMITTED), .len = 101);
	release();
	expect_ids(1, 2, 6);
}

TEST(overwrite_keeps_excess_on_standby)
{
	run(ADD "limit 6 excess 2 mode overwrite");
	hold();
	send_packets(7, .id = 10, in(0, EXCESS));
	expect_equal(counters(0, EXCESS).standby_packets, 4);
	send_packets(2, .id = 20, in(3, COMMITTED));
	expect_fate(0, EXCESS, 4, 1, 2);
	release();
	/* Standby joins only when fewer than two packets are safe. */
	expect_ids(10, 11, 20, 14, 15, 21);
}

TEST(cross_shuts_out_excess_above)
{
	run(ADD "limit 100 band 2 cross 3");
	hold();
	send_packets(2, in(2, COMMITTED));
	send_packet(in(0, EXCESS));
	send_packet(in(2, COMMITTED));
	send_packet(in(0, EXCESS));
	send_packet(in(1, COMMITTED));
	send_packet(in(2, EXCESS));
	expect_fate(0, EXCESS, 1, 1, 0);
	expect_equal(counters(0, EXCESS).refused_cross, 1);
	expect_fate(1, COMMITTED, 1, 0, 0);
	expect_fate(2, EXCESS, 1, 0, 0);
}

TEST(cap_is_shared_as_the_thresholds_are)
{
	run(ADD "limit 100 band 1 cap 9");
	hold();
	for (int color = VIOLATE; color >= COMMITTED; color--)
		send_packets(10, in(1, color));
	expect_fate(1, VIOLATE, 5, 5, 0);
	expect_fate(1, EXCESS, 3, 7, 0);
	expect_fate(1, COMMITTED, 1, 9, 0);
	expect_equal(counters(1, COMMITTED).refused_cap, 9);
}

TEST(smaller_limit_sheds_worst_color_first)
{
	run(ADD "limit 100");
	hold();
	send_packets(3, .id = 10, in(0, VIOLATE));
	send_packets(3, .id = 20, in(0, EXCESS));
	send_packets(3, .id = 30, in(3, COMMITTED));
	run(CHANGE "limit 4");
	expect_fate(0, VIOLATE, 0, 0, 3);
	expect_fate(0, EXCESS, 1, 0, 2);
	release();
	expect_ids(20, 30, 31, 32);
}

/* For ten seconds, a flow at 0.3 of the link beside a flood at three times the link. */
static void flood(struct packet flow, struct packet flooder)
{
	double start = clock_seconds();

	flow.len = 1250;
	flooder.len = 1250;
	for (int slot = 0; slot < 1000; slot++) {
		sleep_until(start + slot * 0.01);
		send_each(3, flooder);
		send_each(slot % 10 < 3, flow);
	}
	sleep_until(start + 12);
}

TEST(flood_of_top_excess_costs_bottom_committed_nothing)
{
	static const char * const modes[] = { "threshold", "overwrite", "pushout" };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		run(ADD "rate 1mbit limit 50 mode %s", modes[i]);
		flood((struct packet){ in(3, COMMITTED) }, (struct packet){ in(0, EXCESS) });
		expect_equal(counters(3, COMMITTED).sent_packets, 300 * (i + 1));
		expect(counters(0, EXCESS).sent_packets > 700 * (i + 1));
		expect(counters(0, EXCESS).sent_packets < 760 * (i + 1));
	}
}

TEST(flood_of_bottom_band_costs_top_band_nothing)
{
	run(ADD "rate 1mbit limit 50 monitor");
	flood((struct packet){ .dscp = EF }, (struct packet){ .dscp = CS1 });
	expect_equal(counters(0, COMMITTED).sent_packets, 300);
	expect(counters(3, VIOLATE).refused_threshold > 2000);
	/* At most the packet that is on the link. */
	expect(counters(0, COMMITTED).wait_peak_ns < 11000000);
}

TEST(neighbours_are_found_through_a_flood)
{
	struct sockaddr_in6 v6 = { .sin6_family = AF_INET6, .sin6_port = htons(9) };
	struct sockaddr_in v4 = { .sin_family = AF_INET, .sin_port = htons(9) };
	bool arp = false, solicitation = false;
	struct departure left;

	run(ADD "limit 50");
	hold();
	send_packets(100, .dscp = BE);
	write_file("/proc/sys/net/ipv6/conf/dev0/disable_ipv6", "0");
	run("ip link set dev0 arp on");
	run("ip address add 192.0.2.1/24 dev dev0");
	run("ip address add 2001:db8::1/64 dev dev0 nodad");
	inet_pton(AF_INET, "192.0.2.2", &v4.sin_addr);
	inet_pton(AF_INET6, "2001:db8::2", &v6.sin6_addr);
	expect(!sendto(socket(AF_INET, SOCK_DGRAM, 0), "", 0, 0, (void *)&v4, sizeof(v4)));
	expect(!sendto(socket(AF_INET6, SOCK_DGRAM, 0), "", 0, 0, (void *)&v6, sizeof(v6)));
	expect(counters(0, COMMITTED).backlog_packets >= 2);
	release();
	while (receive(&left, 0.01)) {
		arp |= !memcmp(left.data + 12, "\x08\x06", 2);
		solicitation |= left.data[20] == IPPROTO_ICMPV6 && left.data[54] == 135;
	}
	expect(arp && solicitation);
}
