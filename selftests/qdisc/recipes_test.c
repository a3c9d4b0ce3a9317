// SPDX-License-Identifier: GPL-2.0
/* Runs each recipe of the manual as it is printed, and sends traffic through it. */
#include <sys/wait.h>

#include "link.h"

/* Makes eth0, and a script of the first block of shell under @heading. */
static void prepare(const char *heading)
{
	const char *top = getenv("TWOLEVEL_TOP") ?: ".";
	char *manual = strdup(run("cat %s/Documentation/recipes.md %s/Documentation/switching.md",
				  top, top));
	char *block = strstr(strstr(manual, heading) ?: "", "```sh\n"), scratch[256];
	FILE *script;

	snprintf(scratch, sizeof(scratch), "%s", run("mktemp -d"));
	expect(block && !chdir(strtok(scratch, "\n")));
	block += strlen("```sh\n");
	script = fopen("recipe", "w");
	fprintf(script, "trap 'rm -r \"$PWD\"' EXIT\n%.*s", (int)strcspn(block, "`"), block);
	fclose(script);
	free(manual);

	run("ip link add eth0 up mtu 65000 numtxqueues 4 type veth peer name lan0 mtu 65000");
	run("ip link set lan0 up");
	send_on("eth0");
	listen_on("lan0");
	count_on("eth0");
}

static void follow(const char *heading)
{
	prepare(heading);
	run("sh -e recipe");
}

static bool leaves_with(int offset, u8 mask, u8 value)
{
	struct departure left;

	while (receive(&left, 0.1))
		if ((left.data[offset] & mask) == value)
			return true;
	return false;
}

TEST(uplink_with_voice)
{
	follow("## A home or office uplink");
	send_packets(1200, .len = 8192);
	send_packets(20, .dscp = EF, .len = 214);
	sleep_until(clock_seconds() + 0.02);
	/* The child holds more than the qdisc's own buffer would, and voice has passed it. */
	expect(counters(2, EXCESS).backlog_packets > 800);
	expect_equal(counters(0, COMMITTED).sent_packets, 20);
}

TEST(slow_dsl_uplink)
{
	struct departure first, second;

	follow("## A slow DSL uplink");
	send_packets(2, .len = 1514);
	expect(receive(&first, 1) && receive(&second, 1));
	/* PPPoE makes 1532 bytes of it, which take 32 cells. */
	expect_near(second.time - first.time, 32 * 53 * 8e-6, 0.3e-3);
}

TEST(providers_edge)
{
	follow("## A provider's edge");
	send_packets(100, .dscp = AF41, .len = 8192);
	for (int color = 0; color < TL_COLORS; color++)
		expect(counters(1, color).offered_packets >= 8);
	expect_equal(counters(1, COMMITTED).refused_threshold, 0);
	expect(leaves_with(15, 0xfc, AF42 << 2));
}

TEST(diffserv_af)
{
	follow("## DiffServ AF");
	lands(0, COMMITTED, .dscp = EF);
	for (int class = 1; class <= 4; class++)
		for (int color = 0; color < TL_COLORS; color++)
			lands(5 - class, color, .dscp = 8 * class + 2 * color + 2);
	lands(5, EXCESS, .dscp = BE);
}

TEST(carrier_ethernet)
{
	follow("## Carrier Ethernet");
	lands(0, COMMITTED, .tags = 1, .tci = 0xa001);
	lands(1, EXCESS, .tags = 1, .tci = 0x7001);
	/* The far end takes the tag out of the frame. */
	listen_on("eth0");
	send_packets(4, .tags = 1, .tci = 0x6001, .len = 60000);
	expect(leaves_with(14, 0xf0, 0x70));
}

TEST(ingress_with_marks)
{
	follow("## Ingress through ifb");
	send_on("lan0");
	count_on("ifb-eth0");
	lands(0, COMMITTED, .dscp = CS1);
	lands(2, EXCESS, .dscp = EF, .ipv6 = true);
}

TEST(customers_under_htb)
{
	follow("## One instance per customer");
	send_packets(400, .len = 8192);
	lands(0, COMMITTED, .dscp = EF);
	expect_equal(totals()->queues, 3);
	expect(counters(2, EXCESS).refused_threshold && !counters(0, COMMITTED).refused_threshold);
}

TEST(multiqueue_card)
{
	follow("## A multiqueue card");
	lands(1, EXCESS, .dscp = AF42);
	expect_equal(totals()->queues, 4);
}

TEST(from_a_switch)
{
	follow("## From a switch");
	lands(0, COMMITTED, .tags = 1, .tci = 0xa001);
	lands(1, COMMITTED, .tags = 1, .tci = 0x6001);
	lands(1, EXCESS, .tags = 1, .tci = 0x7001);
}

TEST(from_prio_and_gred)
{
	prepare("## From prio and gred");
	run_batch("qdisc add dev eth0 root handle 10: tbf rate 100mbit burst 16kb limit 1mb\n"
		  "qdisc add dev eth0 parent 10:1 handle 20: prio\n"
		  "qdisc add dev eth0 parent 20:1 gred setup vqs 3 default 0\n");
	run("sh -e recipe");
	lands(1, EXCESS, .dscp = EF);
	lands(0, COMMITTED, .dscp = EF, .ipv6 = true);
}

TEST(from_a_capture)
{
	char command[] = "sh -e recipe", line[256];
	FILE *output;
	int status;
	pid_t pid;

	prepare("## From a capture");
	pid = start(command, &output);
	while (fgets(line, sizeof(line), output) && !strstr(line, "listening on"))
		;
	for (int i = 0; i < 5200; i++) {
		sleep_until(clock_seconds() + 0.002 * drand48());
		send_packet(.dscp = i % 3 ? BE : EF, .len = i % 3 ? 1400 : 214);
	}
	while (fgets(line, sizeof(line), output))
		printf("# %s", line);
	expect(waitpid(pid, &status, 0) == pid && !status);
	expect_equal(totals()->rate, 1250000);
	lands(0, COMMITTED, .dscp = EF);
}
