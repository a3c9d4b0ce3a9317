// SPDX-License-Identifier: GPL-2.0
/*
 * From iproute2 7.2 on, tc can ask for one qdisc, which the kernel answers in one
 * page. Older ones cannot, so this asks as 7.2 does, and has tc print the answer.
 */
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <sys/mman.h>

#include "request.h"

/* Returns a file that holds the answer, for "tc monitor file". */
static int ask_alone(u32 parent)
{
	struct {
		struct nlmsghdr header;
		struct tcmsg tcm;
	} question = {
		{ sizeof(question), RTM_GETQDISC, NLM_F_REQUEST | NLM_F_ECHO },
		{ .tcm_ifindex = if_nametoindex("dev0"), .tcm_parent = parent },
	};
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_ROUTE), file = memfd_create("answer", 0);
	static struct nlmsghdr answer[2048];
	ssize_t len;

	expect(send(fd, &question, sizeof(question), 0) > 0);
	len = recv(fd, answer, sizeof(answer), MSG_DONTWAIT);
	expect(len > 0 && answer->nlmsg_type == RTM_NEWQDISC && write(file, answer, len) == len);
	close(fd);
	return file;
}

/* What tc prints of the answer is what it prints of a dump of all. */
static void expect_whole_answer(u32 parent)
{
	int file = ask_alone(parent);
	char *alone = strdup(run("tc -s monitor file /proc/self/fd/%d", file));
	const char *from = strstr(alone, "limit");

	if (!from || !strstr(from, "refused by") || !strstr(run("tc -s qdisc show"), from))
		fail_test("a dump says otherwise than this:\n%s", alone);
	free(alone);
	close(file);
}

/* This asks for it alone if the machine's tc can. */
static void expect_json_of_root(int bands)
{
	json_t *all = json_loads(run("tc -s -j qdisc show dev dev0 root"), 0, NULL);
	json_t *last = class_json(json_array_get(all, 0), bands - 1, (bands - 1) % TL_COLORS);

	expect_equal(json_number_at(last, "sent_packets"), 2 * bands);
	json_decref(all);
}

static void send_in_each_band(int bands)
{
	for (int band = 0; band < bands; band++)
		send_packets(band + 1, in(band, band % TL_COLORS));
}

TEST(every_size_shows_its_figures)
{
	run(ADD);
	for (int bands = 1; bands <= TL_BANDS; bands++) {
		for (int monitor = 0; monitor < 2; monitor++) {
			char words[32];

			sprintf(words, "bands %d %smonitor", bands, monitor ? "" : "no");
			trying("%s", words);
			change(words);
			send_in_each_band(bands);
			expect_whole_answer(TC_H_ROOT);
		}
		expect_json_of_root(bands);
	}
}

TEST(so_do_the_largest_settings_under_a_parent)
{
	run("tc qdisc add dev dev0 root handle 10: prio");
	run("tc qdisc add dev dev0 parent 10:1 handle 2: twolevel bands 16");
	run("tc qdisc add dev dev0 parent 10:2 handle 1: twolevel %s", largest_words());
	send_in_each_band(TL_BANDS);
	expect_whole_answer(0x100002);
}
