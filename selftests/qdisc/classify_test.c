// SPDX-License-Identifier: GPL-2.0
/* Which band and color a packet gets. */
#include <linux/if_tun.h>

#include "request.h"

#define FILTER	"tc filter replace dev dev0 parent 1: prio 1 handle 1 matchall "

/* The manual's table: band and color of each DSCP, eight to a row. */
static const char default_map[] =
	"2e 3v 2e 2e 2e 2e 2e 2e "
	"3v 2e 2c 2e 2e 2e 2v 2e "
	"1c 2e 1c 2e 1e 2e 1v 2e "
	"1c 2e 1c 2e 1e 2e 1v 2e "
	"1c 2e 1c 2e 1e 2e 1v 2e "
	"0c 2e 2e 2e 0c 2e 0c 2e "
	"0c 2e 2e 2e 2e 2e 2e 2e "
	"0c 2e 2e 2e 2e 2e 2e 2e ";

static void expect_entry(struct packet packet, const char *entry, int bands)
{
	expect_class(packet, min(entry[0] - '0', bands - 1),
		     entry[1] == 'c' ? COMMITTED : entry[1] == 'e' ? EXCESS : VIOLATE);
}

/* Every DSCP in both versions of IP; with one value of ECN each, or @all_ecn. */
static void expect_default_map(struct packet packet, int bands, bool all_ecn)
{
	for (int i = 0; i < 512; i++) {
		packet.ipv6 = i >> 8;
		packet.dscp = (i >> 2) & 63;
		packet.ecn = i & 3;
		if (!all_ecn && packet.ecn != (packet.dscp >> 1) % 4)
			continue;
		trying("IPv%d, DSCP %d, ECN %d, %d tags, PPPoE %d", packet.ipv6 ? 6 : 4,
		       packet.dscp, packet.ecn, packet.tags, packet.pppoe);
		expect_entry(packet, default_map + 3 * packet.dscp, bands);
	}
}

TEST(every_dscp_and_ecn)
{
	run(ADD);
	expect_default_map((struct packet){}, 4, true);
}

TEST(missing_band_becomes_the_last)
{
	run(ADD "bands 2 monitor");
	expect_default_map((struct packet){}, 2, false);
}

TEST(dscp_behind_tags_and_pppoe)
{
	run(ADD);
	expect_default_map((struct packet){ .tags = 1, .tci = 0xe005 }, 4, false);
	expect_default_map((struct packet){ .tags = 2 }, 4, false);
	expect_default_map((struct packet){ .pppoe = true }, 4, false);
	expect_default_map((struct packet){ .tags = 2, .pppoe = true }, 4, false);
}

TEST(dscp_behind_offloaded_tags)
{
	run(ADD);
	run("ip link add link dev0 name outer up type vlan proto 802.1ad id 5");
	run("ip link add link outer name inner up type vlan id 6");
	send_on("outer");
	expect_default_map((struct packet){}, 4, false);
	lands(1, VIOLATE, .dscp = AF43, .tags = 1, .pppoe = true);
	send_on("inner");
	expect_default_map((struct packet){}, 4, false);
}

TEST(dscp_on_raw_ip)
{
	run("ip link del dev0");
	create_tun("dev0", IFF_TUN);
	send_on("dev0");
	run(ADD);
	expect_default_map((struct packet){ .raw_ip = true }, 4, false);
}

TEST(frames_that_are_not_ip)
{
	run(ADD);
	lands(0, COMMITTED, .ethertype = ETH_P_ARP);
	lands(0, COMMITTED, .ethertype = ETH_P_ARP, .tags = 1);
	lands(2, EXCESS, .ethertype = ETH_P_IPX, .dscp = EF);
	lands(2, EXCESS, .ethertype = 0x2b, .pppoe = true, .dscp = EF);
	lands(2, EXCESS, .mpls = true, .dscp = EF);
	lands(2, EXCESS, .tags = 12, .dscp = EF, .len = 200);
}

TEST(neighbour_discovery_is_on_link_only)
{
	run(ADD);
	lands(0, COMMITTED, .ipv6 = true, .icmp_type = 133, .hop_limit = 255);
	lands(0, COMMITTED, .ipv6 = true, .icmp_type = 137, .hop_limit = 255, .tags = 1);
	lands(2, EXCESS, .ipv6 = true, .icmp_type = 135, .hop_limit = 254);
	lands(2, EXCESS, .ipv6 = true, .icmp_type = 128, .hop_limit = 255);
	lands(0, COMMITTED, .ipv6 = true, .icmp_type = 135, .hop_limit = 255, .dscp = CS6);
}

TEST(frames_that_are_cut_off)
{
	run(ADD);
	for (u32 len = ETH_HLEN; len < 60; len++) {
		/* Whether the DSCP is there, and behind PPPoE. */
		bool there = len >= ETH_HLEN + 2, behind = len >= ETH_HLEN + 8 + 2;

		lands(there ? 0 : 2, !there, .len = len, .dscp = EF);
		lands(there ? 0 : 2, !there, .len = len, .dscp = EF, .ipv6 = true);
		lands(behind ? 0 : 2, !behind, .len = len, .dscp = EF, .pppoe = true);
	}
}

TEST(map_overrides_the_default)
{
	run(ADD "bands 6 map ef:5:red 0:1 af42:4 arp:3:excess other:0:green");
	lands(5, VIOLATE, .dscp = EF);
	lands(1, EXCESS, .dscp = BE);
	lands(4, EXCESS, .dscp = AF42, .ipv6 = true);
	lands(1, COMMITTED, .dscp = AF41);
	lands(3, EXCESS, .ethertype = ETH_P_ARP);
	lands(0, COMMITTED, .ethertype = ETH_P_IPX);
	run(CHANGE "map ef:default");
	lands(0, COMMITTED, .dscp = EF);
	lands(1, EXCESS, .dscp = BE);
	run(CHANGE "map default");
	lands(2, EXCESS, .dscp = BE);
}

TEST(priority_then_filter_then_dscp)
{
	run(ADD);
	run(FILTER "classid 1:303");
	lands(3, EXCESS, .dscp = EF, .priority = 0x10204);
	lands(3, VIOLATE, .dscp = AF43, .priority = 0x10004);
	lands(2, VIOLATE, .dscp = EF);
	lands(2, VIOLATE, .dscp = EF, .priority = 0x20001);
	run("tc filter del dev dev0 parent 1:");
	run("tc filter add dev dev0 parent 1: protocol ip u32 match ip dsfield 0x98 0xfc classid 1:1");
	lands(0, VIOLATE, .dscp = AF43);
	lands(1, EXCESS, .dscp = AF42);
}

TEST(class_out_of_range_is_passed_over)
{
	static const u32 minors[] = { 0, 5, 0x11, 0xff, 0x100, 0x105, 0x401, 0xffff };

	run(ADD);
	for (size_t i = 0; i < ARRAY_SIZE(minors); i++) {
		run(FILTER "classid 1:%x", minors[i]);
		lands(1, EXCESS, .dscp = AF42, .priority = HANDLE + minors[i]);
		run("tc filter del dev dev0 parent 1:");
	}
	run(FILTER "classid 1:104");
	lands(3, COMMITTED, .dscp = AF42, .priority = HANDLE + 5);
}

TEST(filter_actions)
{
	run(ADD);
	run("ip link add other up type dummy");
	run(FILTER "action drop");
	lands(-1, -1, .dscp = EF);
	run("tc filter del dev dev0 parent 1:");
	run(FILTER "action mirred egress redirect dev other");
	listen_on("other");
	lands(-1, -1, .id = 7);
	expect_ids(7);
	expect_equal(json_number_at(json_array_get(tc_json(), 0), "drops"), 1);
}

TEST(filter_sets_the_priority)
{
	static const struct {
		const char *filter;
		int band, color;
	} cases[] = {
		{ "action skbedit priority 1:1", 0, EXCESS },
		{ "action skbedit priority 1:304", 3, VIOLATE },
		{ "action skbedit priority 1:101 continue", 0, COMMITTED },
		{ "classid 1:3 action skbedit mark 7", 2, EXCESS },
		{ "action skbedit priority 2:1", 1, EXCESS },
		{ "action skbedit priority 1:5", 1, EXCESS },
	};

	run(ADD);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		trying("%s", cases[i].filter);
		run(FILTER "%s", cases[i].filter);
		expect_class((struct packet){ .dscp = AF42 }, cases[i].band, cases[i].color);
		/* A priority that the packet came with is first. */
		expect_class((struct packet){ in(2, VIOLATE) }, 2, VIOLATE);
		run("tc filter del dev dev0 parent 1:");
	}
	run(CHANGE "classify mark");
	run(FILTER "action skbedit mark 204");
	lands(3, VIOLATE, .dscp = EF);
}

TEST(classify_pcp)
{
	static const char without_dei[] = "2e 3c 1c 1c 1c 0c 0c 0c ";

	run(ADD "classify pcp");
	for (int pcp = 0; pcp < 8; pcp++) {
		struct packet packet = { .tags = 1 + pcp % 2, .tci = pcp << 13 | 9, .dscp = CS1 };

		trying("PCP %d", pcp);
		expect_entry(packet, without_dei + 3 * pcp, 4);
		packet.tci |= 0x1000;
		expect_class(packet, without_dei[3 * pcp] - '0', EXCESS);
	}
	lands(1, VIOLATE, .dscp = AF43);
	run(CHANGE "map 5de:3:violate");
	lands(3, VIOLATE, .tags = 1, .tci = 0xb000);
	run("ip link add link dev0 name outer up type vlan id 5 egress-qos-map 1:5");
	send_on("outer");
	lands(0, COMMITTED, .priority = 1);
}

TEST(classify_mpls)
{
	run(ADD "classify mpls");
	for (int class = 0; class < 8; class++) {
		struct packet packet = { .mpls = true, .traffic_class = class, .tags = class % 2 };

		trying("traffic class %d", class);
		expect_entry(packet, &"2e 3v 1c 1c 1c 0c 0c 0c"[3 * class], 4);
	}
	lands(0, COMMITTED, .dscp = EF);
}

TEST(classify_priority)
{
	run(ADD "classify priority map 200:1:violate");
	for (int priority = 0; priority < 9; priority++) {
		trying("priority %d", priority);
		expect_entry((struct packet){ .priority = priority, .dscp = EF },
			     &"2e 3v 3e 2c 1c 1c 0c 0c 2e"[3 * priority], 4);
	}
	lands(1, VIOLATE, .priority = 200);
	lands(2, EXCESS, .priority = 256 + 200);
}

TEST(classify_mark)
{
	run(ADD "classify mark");
	lands(2, EXCESS, .dscp = EF);
	lands(0, COMMITTED, .mark = 1);
	lands(1, EXCESS, .mark = 102);
	lands(3, VIOLATE, .mark = 204);
	lands(2, EXCESS, .mark = 0x10001);
	run(CHANGE "classify mark 0xff00 map 0x40:1:red");
	lands(3, COMMITTED, .mark = 0x70401);
	lands(1, VIOLATE, .mark = 0x4000);
}
