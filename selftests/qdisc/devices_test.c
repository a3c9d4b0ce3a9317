// SPDX-License-Identifier: GPL-2.0
/* The places that the qdisc is attached in. */
#include <linux/if_tun.h>
#include <sys/ioctl.h>

#include "request.h"

static void attach_tap(void)
{
	expect(!ioctl(create_tun("dev0", IFF_TAP), TUNSETPERSIST, 1));
}

TEST(as_default_qdisc)
{
	run("ip link del dev0");
	while_default_qdisc(attach_tap);
	create_tun("dev0", IFF_TAP);
	send_on("dev0");
	listen_on("dev0");
	expect(strstr(run("tc qdisc show dev dev0"), "qdisc twolevel 0: root"));
	/* With handle 0, this priority must not be taken for class 0:3. */
	expect_class((struct packet){ .id = 1, .dscp = EF, .priority = 3 }, 0, COMMITTED);
	expect_ids(1);
}

static void attach_mq(void)
{
	run("tc qdisc add dev dev0 root handle 10: mq");
}

TEST(under_mq_with_many_queues)
{
	run("ip link del dev0");
	run("ip link add dev0 up numtxqueues 64 type dummy");
	while_default_qdisc(attach_mq);
	send_on("dev0");
	listen_on("dev0");
	run("tc qdisc replace dev dev0 parent 10:40 twolevel bands 16 monitor");
	send_packets(3, .dscp = EF);
	expect_ids(0, 1, 2);
	expect_equal(totals()->queues, 64);
	expect_equal(counters(0, COMMITTED).sent_packets, 3);
}

TEST(on_ifb_for_ingress)
{
	run("ip link del dev0");
	run("ip link add dev0 up type ifb");
	run("ip link add far up type veth peer name near");
	run("ip link set near up");
	run_batch("qdisc add dev near ingress\n"
		  "filter add dev near ingress matchall action mirred egress redirect dev dev0\n");
	send_on("far");
	listen_on("dev0");
	run(ADD "limit 4 excess 2 " CRAWL);
	send_packets(5, .id = 10, .dscp = BE);
	send_packet(.id = 20, .dscp = AF41, .tags = 1);
	send_packet(.id = 30, .dscp = EF, .ipv6 = true);
	release();
	expect_ids(10, 30, 20, 11, 12);
}

TEST(with_txqueuelen_0)
{
	run("ip link set dev0 txqueuelen 0");
	run(ADD);
	hold();
	send_packets(1001, .dscp = EF);
	expect_equal(counters(0, COMMITTED).backlog_packets, 1000);
}

TEST(link_down_counts_the_backlog_as_evicted)
{
	run(ADD "mode overwrite excess 2");
	hold();
	send_packets(5, .dscp = BE);
	set_link_up(false);
	expect_equal(counters(2, EXCESS).evicted, 5);
	set_link_up(true);
	listen_on("dev0");
	send_packet(.id = 9);
	expect_ids(9);
}

/* As in any qdisc, it takes lengths that are far above the packets' memory. */
TEST(backlog_that_wraps_does_no_harm)
{
	/* Every packet claims a mebibyte. */
	run("tc qdisc add dev dev0 root handle 1: stab overhead 1048476 twolevel limit 1000000 %s",
	    CRAWL);
	send_packets(4200, .dscp = BE);
	send_packets(300, .dscp = EF);
	expect(counters(2, EXCESS).backlog_packets > 4096);
	expect_equal(counters(0, COMMITTED).backlog_bytes, 300U << 20);

	change("limit 500mb mode pushout");
	send_packets(300, .dscp = EF);
	change("unlimited mpu 0");
	drain(0.1);
	expect_equal(counters(0, COMMITTED).sent_packets, 600);
	expect_equal(json_number_at(qdisc_json("1:"), "backlog"), 0);
	send_packet(.id = 9, .dscp = BE);
	expect_ids(9);
}
