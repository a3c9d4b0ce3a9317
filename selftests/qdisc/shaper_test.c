// SPDX-License-Identifier: GPL-2.0
/* The shaper, and the times that monitor measures. */
#include "request.h"

/* Seconds from the first of @count departures to the last. */
static double time_of(u32 count)
{
	struct departure first, last;

	expect(receive(&first, 2));
	while (--count)
		expect(receive(&last, 2));
	return last.time - first.time;
}

static void expect_rate(const char *words, u32 len, u32 wire_len, double rate)
{
	double seconds = 500 * 8.0 * wire_len / rate;

	trying("%s", words);
	run(ADD);
	hold();
	send_packets(501, .len = len, .dscp = EF);
	/* Make the link free, and fast enough to be done with the plug. */
	change(words);
	sleep_until(clock_seconds() + 8 * 65535 / rate);
	expect_near(time_of(501), seconds, 0.005 * seconds);
}

TEST(rate_holds_within_half_a_percent)
{
	/* A debug kernel cannot send a packet every 12 us. */
	u32 fast_len = getenv("KSFT_MACHINE_SLOW") ? 40000 : 1514;

	expect_rate("rate 64kbit mpu 0", 64, 64, 64e3);
	expect_rate("rate 10mbit mpu 0", 1000, 1000, 10e6);
	expect_rate("rate 1gbit mpu 0", fast_len, fast_len, 1e9);
}

TEST(overhead_and_mpu)
{
	expect_rate("rate 1mbit overhead 24 mpu 84", 100, 124, 1e6);
	expect_rate("rate 1mbit overhead 24 mpu 84", 42, 84, 1e6);
	expect_rate("rate 1mbit overhead -14 mpu 0", 114, 100, 1e6);
}

TEST(rate_change_takes_effect_at_once)
{
	struct departure left;

	run(ADD "rate 8kbit");
	send_packets(3, .len = 10000);
	expect(receive(&left, 0) && !receive(&left, 0.1));
	change("rate 80mbit");
	expect(receive(&left, 0.005));
	change("rate 8kbit");
	expect(!receive(&left, 0.5));
	change("unlimited");
	expect(receive(&left, 0.005));
}

TEST(idle_time_earns_no_credit)
{
	run(ADD "rate 1mbit");
	for (int round = 0; round < 2; round++) {
		sleep_until(clock_seconds() + 0.5);
		send_packets(3, .len = 1250);
		expect_near(time_of(3), 0.020, 0.0005);
	}
}

TEST(whole_gso_packet_pays_overhead_for_each_segment)
{
	run(ADD "rate 1mbit overhead 196 no-split-gso");
	send_packets(2, .segments = 10);
	expect_near(time_of(2), 0.1, 0.0005);
}

TEST(monitor_measures_wait_and_occupancy)
{
	json_t *qdisc, *voice, *histogram;

	run(ADD "rate 100kbit limit 100 monitor");
	send_packets(5, .len = 1250, .dscp = EF);
	time_of(5);
	qdisc = json_array_get(tc_json(), 0);
	voice = json_object_get(json_array_get(json_object_get(qdisc, "bands"), 0), "committed");
	expect_near(json_number_at(voice, "wait_mean_ns"), 200e6, 2e6);
	expect_near(json_number_at(voice, "wait_peak_ns"), 400e6, 2e6);

	/* They found 0, 0, 1, 2 and 3. */
	histogram = json_object_get(qdisc, "histogram");
	expect_equal(json_number_at(qdisc, "histogram_bin_width"), 2);
	expect_equal(json_integer_value(json_array_get(histogram, 0)), 3);
	expect_equal(json_integer_value(json_array_get(histogram, 1)), 2);
}

TEST(long_waits_add_up)
{
	run(ADD "rate 8kbit monitor");
	send_packets(5, .len = 1000, .dscp = EF);
	time_of(5);
	expect_near(counters(0, COMMITTED).wait_total_us, 10e6, 5e3);
}

TEST(packets_from_before_monitor_are_not_timed)
{
	run(ADD);
	hold();
	send_packets(2, .dscp = AF41);
	change("monitor");
	send_packet(.dscp = AF41);
	release();
	expect_equal(counters(1, COMMITTED).sent_packets, 3);
	expect_equal(counters(1, COMMITTED).wait_packets, 1);
}
