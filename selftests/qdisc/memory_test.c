// SPDX-License-Identifier: GPL-2.0
/* memlimit bounds the memory that packets hold, and leaves committed traffic its reserve. */
#include "children.h"

#define MEMLIMIT	(256 << 10)

static s64 memory(const char *key)
{
	return json_number_at(qdisc_json("1:"), key);
}

TEST(small_packets_stop_at_memlimit_and_leave_the_reserve)
{
	static const char * const modes[] = { "threshold", "overwrite", "pushout" };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		struct tc_twolevel_counters flood;

		trying("%s", modes[i]);
		run("tc qdisc replace dev dev0 root pfifo");
		run(ADD "limit 100kb memlimit %d mode %s", MEMLIMIT, modes[i]);
		hold();
		/* They are 60 kB on the wire. */
		send_packets(1000, in(0, EXCESS), .len = 60);
		flood = counters(0, EXCESS);
		expect(flood.refused_other > 500 && flood.refused_other == tl_refused(&flood));
		expect_near(memory("memory_used"), 0.85 * MEMLIMIT, 0.15 * MEMLIMIT);

		for (int n = 0; n < 20; n++) {
			send_packet(in(3, COMMITTED), .len = 1024);
			send_packets(5, in(0, EXCESS), .len = 60);
		}
		expect_equal(counters(3, COMMITTED).backlog_packets, 20);
		expect(memory("memory_peak") <= MEMLIMIT);
		expect_levels_add_up();
		release();
		drain(0.01);
		expect_equal(counters(3, COMMITTED).sent_packets, 20);
		expect_all_levels_empty();
	}
}

TEST(committed_traffic_is_bounded_too)
{
	run(ADD "limit 1mb memlimit %d", MEMLIMIT);
	hold();
	send_packets(1000, in(0, COMMITTED), .len = 60);
	expect(counters(0, COMMITTED).refused_other > 500);
	expect_near(memory("memory_used"), MEMLIMIT - 1024, 1024);
	expect_equal(memory("memory_limit"), MEMLIMIT);
	expect(strstr(run("tc -s qdisc show dev dev0"), "memory"));
}

TEST(smaller_memlimit_sheds_worst_color_first)
{
	run(ADD "limit 1000");
	hold();
	send_packets(50, in(3, COMMITTED));
	send_packets(500, in(0, EXCESS));
	run(CHANGE "memlimit %d", MEMLIMIT);
	expect(memory("memory_used") <= MEMLIMIT);
	expect_equal(counters(3, COMMITTED).backlog_packets, 50);
	expect(counters(0, EXCESS).backlog_packets > 50);
	expect_levels_add_up();
}

TEST(ordinary_traffic_never_meets_the_default)
{
	static const struct {
		const char *words;
		struct packet packet;
		u32 fit;
	} cases[] = {
		{ "limit 1000", { .len = 9014 }, 1000 },
		{ "limit 600 no-split-gso", { .segments = 64 }, 600 },
		{ "limit 256kb", { .len = 64 }, 4096 },
	};

	listen_on("dev0");
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct packet packet = cases[i].packet;

		trying("%s", cases[i].words);
		run("tc qdisc replace dev dev0 root pfifo");
		run(ADD "%s", cases[i].words);
		hold();
		packet.dscp = EF;
		send_each(cases[i].fit, packet);
		expect_equal(counters(0, COMMITTED).backlog_packets, cases[i].fit);
	}
}

/* Writing to a clone, or splitting, can change what a packet holds. */
TEST(all_that_is_taken_is_given_back)
{
	run(ADD "rate 8mbit deadline 10ms limit 40 mode overwrite wash ecn 0 %s",
	    "band 1 cir 1mbit cbs 3kb remark");
	run("ip link add other up type dummy");
	run_batch("qdisc add dev other root twolevel " CRAWL "\n"
		  "qdisc add dev dev0 clsact\n"
		  "filter add dev dev0 egress matchall action mirred egress mirror dev other\n");
	for (int round = 0; round < 2; round++) {
		for (int n = 0; n < 100; n++)
			send_packet(.dscp = n % 3 ? AF41 : CS1, .ecn = ECT_0, .len = 60 + 97 * n,
				    .segments = n % 10 ? 0 : 5);
		if (round)
			set_link_up(false);
		pause_for(1);
		expect_equal(memory("memory_used"), 0);
	}
	expect(memory("memory_peak") > 40 * 1000);
}
