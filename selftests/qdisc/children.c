// SPDX-License-Identifier: GPL-2.0
#include "children.h"

const char * const child_kinds[CHILD_KINDS] = {
	/* These drop at dequeue, and the first two evict at enqueue too. */
	"fq_codel limit 40 target 1ms interval 4ms noecn",
	"twolevel bands 1 limit 30 mode pushout deadline 3ms split-gso",
	"codel target 1ms interval 4ms",
	/* These refuse an arrival, or drop another packet for it. */
	"pie limit 30 target 1ms tupdate 2ms",
	"red limit 30kb min 2kb max 6kb avpkt 500 burst 6 bandwidth 5mbit",
	"sfq limit 20",
	"pfifo_head_drop limit 9",
	/* This one has its counters on each CPU, unless it is a child. */
	"pfifo_fast",
	/* This one splits GSO. */
	"cake rtt 5ms memlimit 64kb",
	/* From here on they hold packets back, and the last three split GSO as well. */
	"fq limit 30 maxrate 3mbit quantum 1514 initial_quantum 1514",
	"netem delay 20ms 10ms limit 30",
	"netem corrupt 50% loss 20%",
	"cake bandwidth 3mbit rtt 5ms",
	"tbf rate 3mbit burst 2kb limit 20kb",
};

void graft_each_kind(void)
{
	char lines[2048];
	int len = 0;

	set_mtu(1500);
	for (int kind = 0; kind < CHILD_KINDS; kind++)
		len += sprintf(lines + len, "qdisc add dev dev0 parent 1:%x handle %x: %s\n",
			       2 + kind, 0x100 + kind, child_kinds[kind]);
	run_batch(lines);
}

void send_mixture(int band)
{
	for (int n = 0; n < 60; n++)
		send_packet(in(band, n % 9 == 4 ? COMMITTED : n % 7 ? EXCESS : VIOLATE),
			    .dscp = n % 2 ? AF41 : BE, .flow = n % 5, .len = 200 + n * 371 % 1300,
			    .segments = n % 10 == 3 ? 4 : 0);
}

static const char *text_at(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "";
}

static void expect_level(const json_t *qdiscs, const json_t *qdisc, const char *key,
			 const char *class_key)
{
	const char *handle = text_at(qdisc, "handle");
	s64 below = 0, in_bands = 0, held = json_number_at(qdisc, key);
	bool is_leaf = true;
	const json_t *other;
	size_t i;

	json_array_foreach(qdiscs, i, other) {
		if (strncmp(text_at(other, "parent"), handle, strlen(handle)))
			continue;
		below += json_number_at(other, key);
		is_leaf = false;
	}
	if (!strcmp(text_at(qdisc, "kind"), "twolevel")) {
		for_all_classes(band, color) {
			other = class_json(qdisc, band, color);
			in_bands += other ? json_number_at(other, class_key) : 0;
		}
		if (held != in_bands || held < below)
			fail_test("%s of %s is %lld, of its bands %lld, of its children %lld", key,
				  handle, held, in_bands, below);
	} else if (!is_leaf && held != below) {
		fail_test("%s of %s is %lld, of its children %lld", key, handle, held, below);
	}
}

void expect_levels_add_up(void)
{
	json_t *qdiscs = tc_json(), *qdisc;
	size_t i;

	json_array_foreach(qdiscs, i, qdisc) {
		expect_level(qdiscs, qdisc, "qlen", "backlog_packets");
		expect_level(qdiscs, qdisc, "backlog", "backlog_bytes");
	}
}

void expect_all_levels_empty(void)
{
	json_t *qdiscs = tc_json(), *qdisc;
	size_t i;

	json_array_foreach(qdiscs, i, qdisc) {
		s64 qlen = json_number_at(qdisc, "qlen"), bytes = json_number_at(qdisc, "backlog");

		if (qlen || bytes)
			fail_test("%s %s holds %lld packets, %lld bytes", text_at(qdisc, "kind"),
				  text_at(qdisc, "handle"), qlen, bytes);
		if (!strcmp(text_at(qdisc, "kind"), "twolevel"))
			expect_equal(json_number_at(qdisc, "memory_used"), 0);
		expect_level(qdiscs, qdisc, "qlen", "backlog_packets");
		expect_level(qdiscs, qdisc, "backlog", "backlog_bytes");
	}
}
