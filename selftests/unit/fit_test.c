// SPDX-License-Identifier: GPL-2.0
/* A fit must find the laws that a capture was drawn from. */
#include <pcap/pcap.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "near.h"
#include "tools/fit/fit.h"
#include "tools/traffic/scenario.h"

struct source {
	int packets;
	double bursts_per_second, burst;
	u32 (*size)(void);
	double pause;		/* if set, packets are evenly spaced but for this, halfway */
	double spread;		/* seconds between the packets of a burst */
};

static u32 size_200(void)
{
	return 200;
}

static u32 size_imix(void)
{
	long twelfth = lrand48() % 12;

	return twelfth < 7 ? 64 : twelfth < 11 ? 576 : 1500;
}

static u32 size_uniform(void)
{
	return 100 + lrand48() % 1401;
}

static void write_capture(FILE *out, const struct source *source)
{
	pcap_t *pcap = pcap_open_dead_with_tstamp_precision(DLT_RAW, 64,
							    PCAP_TSTAMP_PRECISION_NANO);
	pcap_dumper_t *dumper = pcap_dump_fopen(pcap, out);
	static const u8 frame[] = { 0x45, 0xb8 };
	double time = 1;

	srand48(1);
	for (int i = 0; i < source->packets; i++) {
		struct pcap_pkthdr header = { .caplen = sizeof(frame), .len = source->size() };

		if (source->pause)
			time += i == source->packets / 2 ? source->pause :
							   1 / source->bursts_per_second;
		else if (drand48() * source->burst < 1)
			time -= log(1 - drand48()) / source->bursts_per_second;
		else
			time += source->spread;
		header.ts.tv_sec = time;
		header.ts.tv_usec = (time - floor(time)) * 1e9;
		pcap_dump((u8 *)dumper, &header, frame);
	}
	pcap_dump_close(dumper);
}

/* Through a pipe, so that nothing can go back over it. */
static struct flow fit(struct source source)
{
	struct capture_options options = {};
	struct capture_counts counts;
	struct capture *capture;
	struct input *input;
	struct tl_config config = {};
	struct traffic traffic;
	struct tl_error err;
	struct flow flow;
	char path[32];
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	if (!fork()) {
		close(ends[0]);
		write_capture(fdopen(ends[1], "w"), &source);
		_exit(0);
	}
	close(ends[1]);
	snprintf(path, sizeof(path), "/dev/fd/%d", ends[0]);
	assert_int_equal(configure(&config, NULL, 0, NULL, &err), 0);
	input = input_open(path, &err);
	capture = capture_read(input, &options, &config.settings, &err);
	assert_non_null(capture);
	input_close(input);
	counts = *capture_counts(capture);
	capture_fit(capture, &config, &traffic, NULL);
	close(ends[0]);
	wait(NULL);

	assert_int_equal(counts.packets, source.packets);
	assert_int_equal(traffic.nr_flows, 1);
	flow = traffic.flow[0];
	assert_float_equal(flow.size.mean, (double)counts.bytes / counts.packets, 0.5);
	traffic_free(&traffic);
	return flow;
}

static void poisson_packets_have_no_burst(void **state)
{
	struct flow flow = fit((struct source){ 100000, 1000, 1, size_200, 0, 0 });

	assert_near(flow.rate, 1000 * 200 * 8, 0.02);
	assert_near(flow.burst, 1, 0.1);
	assert_int_equal(flow.size.nr_mix, 1);
}

/* These captures last from 30 ms to 8 hours, so each has its own window. */
static void bursts_are_found_at_any_rate(void **state)
{
	for (int rate = 1; rate <= 1000000; rate *= 10) {
		struct flow flow = fit((struct source){ 120000, rate, 4, size_200, 0, 0 });

		assert_near(flow.rate, rate * 4.0 * 200 * 8, 0.03);
		assert_near(flow.burst, 4, 0.1);
	}
}

/* In 10 s there are a thousand windows of 4 ms, but a burst takes 5 ms. */
static void bursts_that_take_a_while_are_found(void **state)
{
	assert_near(fit((struct source){ 2000, 10, 20, size_200, 0, 0.00025 }).burst, 16, 0.3);
}

static void a_pause_in_a_call_is_no_burst(void **state)
{
	assert_true(fit((struct source){ 1500, 50, 1, size_200, 9, 0 }).burst < 1.1);
}

static void few_sizes_are_kept_as_they_are(void **state)
{
	struct size_law law = fit((struct source){ 100000, 1000, 1, size_imix, 0, 0 }).size;

	assert_int_equal(law.nr_mix, 3);
	assert_int_equal(law.mix[0].bytes, 64);
	assert_int_equal(law.mix[1].bytes, 576);
	assert_int_equal(law.mix[2].bytes, 1500);
	assert_near(law.mix[0].share, 7.0 / 12, 0.02);
	assert_near(law.mix[2].share, 1.0 / 12, 0.04);
}

static void many_sizes_keep_their_variance(void **state)
{
	struct size_law law = fit((struct source){ 100000, 1000, 1, size_uniform, 0, 0 }).size;

	assert_near(law.scv, 1401.0 * 1401 / 12 / (800 * 800), 0.03);
}

static void memory_does_not_grow_with_the_capture(void **state)
{
	struct rusage before, after;

	fit((struct source){ 10000, 1000, 2, size_uniform, 0, 0 });
	getrusage(RUSAGE_SELF, &before);
	fit((struct source){ 2000000, 1000, 2, size_uniform, 0, 0 });
	getrusage(RUSAGE_SELF, &after);
	assert_in_range(after.ru_maxrss - before.ru_maxrss, 0, 1024);	/* KiB */
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(poisson_packets_have_no_burst),
		cmocka_unit_test(bursts_are_found_at_any_rate),
		cmocka_unit_test(bursts_that_take_a_while_are_found),
		cmocka_unit_test(a_pause_in_a_call_is_no_burst),
		cmocka_unit_test(few_sizes_are_kept_as_they_are),
		cmocka_unit_test(many_sizes_keep_their_variance),
		cmocka_unit_test(memory_does_not_grow_with_the_capture),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
