// SPDX-License-Identifier: GPL-2.0
/* Rates as shares, and what tc says of settings that cannot work. */
#include "request.h"

static s64 option(const char *key)
{
	return json_number_at(json_object_get(qdisc_json("1:"), "options"), key);
}

static s64 band_option(const char *key)
{
	json_t *options = json_object_get(qdisc_json("1:"), "options");

	return json_number_at(json_array_get(json_object_get(options, "band"), 0), key);
}

TEST(rate_as_a_share_of_the_device)
{
	expect_refusal("speed", ADD "rate 1%%");

	/* A veth says 10 Gbit/s. */
	run("ip link del dev0");
	run("ip link add dev0 up type veth peer name far");
	run("ip link set far up");
	run(ADD "rate 1%%");
	expect_equal(option("rate"), 100e6 / 8);
	run(CHANGE "rate 0.025%%");
	expect_equal(option("rate"), 2.5e6 / 8);
	run(CHANGE "rate 100%%");
	expect_equal(option("rate"), 10e9 / 8);
	expect_refusal("101%", CHANGE "rate 101%%");
	expect_refusal("0%", CHANGE "rate 0%%");
}

TEST(meter_as_shares_of_the_rate)
{
	expect_refusal("rate", ADD "band 1 cir 10%% cbs 64kb");
	run(ADD "band 1 cir 10%% cbs 64kb eir 2.5%% ebs 64kb rate 80mbit");
	expect_equal(band_option("cir"), 1e6);
	expect_equal(band_option("eir"), 250e3);
	run(CHANGE "rate 8mbit");
	expect_equal(band_option("cir"), 100e3);
	expect_refusal("rate", CHANGE "unlimited");

	/* The bucket, and a second at 100 kB/s. */
	listen_on("lo");
	for (int n = 0; n < 200; n++) {
		send_packet(.dscp = AF41, .len = 1000);
		pause_for(0.005);
	}
	expect_near(counters(1, COMMITTED).offered_packets, 65 + 100, 6);
}

TEST(limit_in_time_points_to_the_deadline)
{
	expect_refusal("deadline", ADD "limit 50ms");
	expect_refusal("deadline", ADD "limit 1s");
}

TEST(settings_that_cannot_work_load_with_a_warning)
{
	static const char * const cases[][2] = {
		{ "rate 100mbit band 0 cir 10mbit cbs 1kb", "cbs" },
		{ "band 0 cir 10mbit cbs 1513", "cbs" },
		{ "band 2 cir 10mbit cbs 9kb eir 1mbit ebs 100", "ebs" },
		{ "limit 1k", "limit" },
		{ "limit 512kb excess 100p", "excess" },
		{ "limit 512kb excess 2000p", "2000p" },
		{ "limit 512kb band 1 violate 0.1%", "violate" },
		{ "limit 2kb", "violate" },
		{ "limit 512kb band 3 cap 1000", "cap" },
		{ "band 3 committed 0", "committed" },
		{ "memlimit 1kb", "memlimit" },
		{ "rate 1mbit deadline 1ms", "deadline" },
		{ "rate 1mbit band 0 cir 600kbit cbs 9kb band 1 cir 600kbit cbs 9kb", "cirs" },
	};

	set_mtu(1500);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *said = run(ADD "%s", cases[i][0]);

		trying("%s: %s", cases[i][0], said);
		expect(strstr(said, "Warning") && strstr(said, cases[i][1]));
	}
	run(ADD "band 0 cir 1mbit cbs 2kb");
	expect(strstr(run(CHANGE "band 0 cbs 1kb"), "cbs"));
	set_mtu(9000);
	expect(strstr(run(CHANGE "band 0 cbs 8kb"), "cbs"));
}

TEST(sound_settings_load_without_one)
{
	static const char * const cases[] = {
		"", "limit 1", "limit 100 excess 0", "limit 64kb violate 0", "rate 64kbit",
		"rate 10mbit band 0 cir 10mbit cbs 1514", "rate 20mbit overhead 32 atm deadline 20ms",
		"rate 400gbit limit 2gb", "limit 1000000", "limit 1000p excess 100p",
	};

	set_mtu(1500);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *said = run(ADD "%s", cases[i]);

		trying("%s", cases[i]);
		expect_text(said, "");
	}
}
