// SPDX-License-Identifier: GPL-2.0
/* A fit must find the laws that a capture was drawn from, and lose what its replay loses. */
#include <pcap/pcap.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "near.h"
#include "tools/fit/fit.h"
#include "tools/fit/fluid.h"
#include "tools/simulator/simulate.h"
#include "tools/traffic/scenario.h"

struct source {
	int packets;
	u32 (*size)(void);
	double (*gap)(const struct source *source, int packet);
	double gap_mean;	/* seconds */
	double burst;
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

static double in_bursts(const struct source *s, int packet)
{
	return drand48() * s->burst < 1 ? -log(1 - drand48()) * s->gap_mean : s->spread;
}

static double evenly(const struct source *s, int packet)
{
	return s->gap_mean * (0.9 + 0.2 * drand48());
}

static double with_a_pause(const struct source *s, int packet)
{
	return packet == s->packets / 2 ? 9 : s->gap_mean;
}

/* Downloads with a heavy tail, in windows of ten: the model has nothing like it. */
static double in_downloads(const struct source *s, int packet)
{
	static int left;

	if (left-- > 0)
		return left % 10 ? s->gap_mean / 200 : s->gap_mean / 20;
	left = fmin(10 * pow(1 - drand48(), -1 / 1.2), 3000);
	return -log(1 - drand48()) * s->gap_mean;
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

		time += source->gap(source, i);
		header.ts.tv_sec = time;
		header.ts.tv_usec = (time - floor(time)) * 1e9;
		pcap_dump((u8 *)dumper, &header, frame);
	}
	pcap_dump_close(dumper);
}

static struct traffic traffic;
static struct fit found;

/* Through a pipe, so that nothing can go back over it. Sets @traffic and @found. */
static struct flow fit(struct source source)
{
	struct capture_options options = {};
	struct tl_config config = {};
	struct capture *capture;
	struct tl_error err;
	struct input *input;
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	if (!fork()) {
		close(ends[0]);
		write_capture(fdopen(ends[1], "w"), &source);
		_exit(0);
	}
	close(ends[1]);
	assert_int_equal(configure(&config, NULL, 0, NULL, &err), 0);
	input = input_open(text_of("/dev/fd/%d", ends[0]).s, &err);
	capture = capture_read(input, &options, &config.settings, &err);
	assert_non_null(capture);
	input_close(input);
	close(ends[0]);
	wait(NULL);

	traffic_free(&traffic);
	free(found.flow);
	capture_fit(capture, &config, &traffic, &found);
	assert_int_equal(traffic.nr_flows, 1);
	assert_int_equal(found.flow->packets, source.packets);
	assert_float_equal(traffic.flow->size.mean, 1.0 * found.flow->bytes / source.packets, 0.5);
	return *traffic.flow;
}

/* By the qdisc's own rules: of the capture if @of has one, else of its flow. */
static double loss_in_fifo(const struct traffic *of, double load, u32 limit)
{
	struct tl_text rate = text_of("%.0fbit", of->flow->rate / load);
	struct tl_text room = text_of("%u", limit);
	char * const words[] = { "rate", rate.s, "limit", room.s };
	struct simulation how = { .packets = 500000, .plain = true };
	struct tl_config config = {};
	struct prediction p = {};
	struct tl_error err;
	double loss;

	assert_int_equal(configure(&config, NULL, ARRAY_SIZE(words), words, &err), 0);
	if (of->capture)
		replay(of, &config, &p);
	else
		assert_int_equal(simulate(of, &config, &how, &p, &err), 0);
	loss = p.flow->loss.method == METHOD_BOUND ? 0 : p.flow->loss.value;
	prediction_free(&p);
	return loss;
}

/* However long the capture is, and wherever its end falls. */
static void poisson_packets_have_no_burst(void **state)
{
	for (int packets = 500; packets < 300000; packets *= 3) {
		struct flow flow = fit((struct source){ packets, size_imix, in_bursts, 1e-5, 1 });

		assert_near(flow_packet_rate(&flow), 1e5, 4 / sqrt(packets));
		assert_true(flow.burst == 1);
		assert_int_equal(flow.nr_spells, 0);
	}
}

/* These captures last from 30 ms to 8 hours. */
static void bursts_are_found_at_any_rate(void **state)
{
	for (long rate = 1; rate <= 1000000; rate *= 100) {
		struct source source = { 120000, size_200, in_bursts, 1.0 / rate, 4 };
		struct flow flow = fit(source);

		assert_near(flow.rate, rate * 4.0 * 200 * 8, 0.03);
		assert_near(flow.burst, 4, 0.1);
	}
}

/* In 10 s the usual window is 2.4 ms, but a burst takes 5 ms. */
static void bursts_that_take_a_while_are_found(void **state)
{
	fit((struct source){ 2000, size_200, in_bursts, 0.1, 20, 0.00025 });
	assert_near(found.flow->burst, 16, 0.3);
}

static void a_constant_rate_is_steady(void **state)
{
	for (int packets = 500; packets < 100000; packets *= 13) {
		assert_int_equal(fit((struct source){ packets, size_200, evenly, 20.0 / packets })
				 .nr_spells, 1);
		assert_true(found.flow->burst == 1);
	}
}

/* The call's own rate is 1.3 times the mean. */
static void a_pause_in_a_call_is_no_burst(void **state)
{
	struct flow flow = fit((struct source){ 1500, size_200, with_a_pause, 0.02 });

	assert_true(found.flow->burst == 1);
	assert_true(loss_in_fifo(&(struct traffic){ &flow, 1 }, 1 / 1.5, 4) < 1e-3);
}

static void few_packets_get_no_spells(void **state)
{
	assert_int_equal(fit((struct source){ 250, size_200, in_downloads, 0.1 }).nr_spells, 0);
}

static void spells_lose_what_replay_does(void **state)
{
	struct flow flow = fit((struct source){ 50000, size_imix, in_downloads, 0.1 });
	struct traffic table = { &flow, 1 };
	int close = 0;

	assert_int_equal(flow.nr_spells, 3);
	for (u32 limit = 20; limit <= 320; limit *= 4) {
		for (int tenths = 5; tenths <= 9; tenths += 2) {
			double ratio = loss_in_fifo(&table, tenths / 10.0, limit) /
				       loss_in_fifo(&traffic, tenths / 10.0, limit);
			assert_true(ratio > 0.5 && ratio < 2);
			close += ratio > 1 / 1.2 && ratio < 1.2;
		}
	}
	assert_in_range(close, 5, 9);
}

static void the_fifos_lose_what_the_rules_do(void **state)
{
	fit((struct source){ 20000, size_imix, in_downloads, 0.1 });
	for (int load = 0; load < 7; load++)
		for (int limit = 0; limit < 6; limit++)
			assert_float_equal(found.flow->seen.lost.at[load][limit],
					   loss_in_fifo(&traffic, fifo_loads[load],
							fifo_limit(load, limit)), 1e-3);
}

static void the_fluid_loses_what_the_simulator_does(void **state)
{
	struct flow flow = {
		.rate = 8 * 1000, .size = { 1000, 0, 1, { { 1000, 1 } } }, .burst = 1,
		.nr_spells = 3, .spell = { { 0.2, 60, 0.5 }, { 1, 20, 0.4 }, { 5, 10, 0.1 } },
	};
	static const double loads[] = { 0.4, 0.8, 0.9999999 };
	struct fluid fluid;

	/* At the last load, the middle kind goes all but as fast as the link. */
	for (int i = 0; i < 3; i++) {
		double load = loads[i];

		fluid_init(&fluid, flow.spell, load);
		for (u32 limit = 10; limit <= 40; limit *= 4)
			assert_near(fluid_loss(&fluid, limit),
				    loss_in_fifo(&(struct traffic){ &flow, 1 }, load, limit), 0.08);
	}
}

static void few_sizes_are_kept_as_they_are(void **state)
{
	struct size_law law = fit((struct source){ 100000, size_imix, in_bursts, 1e-3, 1 }).size;

	assert_int_equal(law.nr_mix, 3);
	assert_int_equal(law.mix[0].bytes, 64);
	assert_int_equal(law.mix[1].bytes, 576);
	assert_int_equal(law.mix[2].bytes, 1500);
	assert_near(law.mix[0].share, 7.0 / 12, 0.02);
	assert_near(law.mix[2].share, 1.0 / 12, 0.04);
}

static void many_sizes_keep_their_variance(void **state)
{
	struct size_law law = fit((struct source){ 100000, size_uniform, in_bursts, 1e-3, 1 }).size;

	assert_near(law.scv, 1401.0 * 1401 / 12 / (800 * 800), 0.03);
}

static void memory_does_not_grow_with_the_capture(void **state)
{
	struct rusage before, after;

	fit((struct source){ 50000, size_uniform, in_bursts, 1e-3, 2 });
	getrusage(RUSAGE_SELF, &before);
	fit((struct source){ 1000000, size_uniform, in_bursts, 1e-3, 2 });
	getrusage(RUSAGE_SELF, &after);
	assert_in_range(after.ru_maxrss - before.ru_maxrss, 0, 1024);	/* KiB */
}

/* Stamps that are a little out of order, then in two streams, then in none at all. */
static void the_spool_puts_any_order_right(void **state)
{
	enum { NR = 150001, PRIME = 7919 };

	for (int way = 0; way < 3; way++) {
		struct spool spool = {};
		struct spool_reader reader = { &spool };
		struct tl_error err;
		struct record got;
		u64 next = 0;

		for (u64 i = 0; i < NR; i++) {
			u64 stamps[] = { i ? ((i - 1) ^ 5) + 1 : 0, 2 * i % NR, PRIME * i % NR };
			struct record record = { stamps[way], ~stamps[way] };

			assert_int_equal(spool_add(&spool, record, &err), 0);
		}
		spool_finish(&spool);
		for (; spool_next(&reader, &got); next++)
			assert_true(got.stamp == next && got.data == ~next);
		assert_int_equal(next, NR);
		spool_free(&spool);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(memory_does_not_grow_with_the_capture),
		cmocka_unit_test(poisson_packets_have_no_burst),
		cmocka_unit_test(bursts_are_found_at_any_rate),
		cmocka_unit_test(bursts_that_take_a_while_are_found),
		cmocka_unit_test(a_constant_rate_is_steady),
		cmocka_unit_test(a_pause_in_a_call_is_no_burst),
		cmocka_unit_test(few_packets_get_no_spells),
		cmocka_unit_test(spells_lose_what_replay_does),
		cmocka_unit_test(the_fifos_lose_what_the_rules_do),
		cmocka_unit_test(the_fluid_loses_what_the_simulator_does),
		cmocka_unit_test(few_sizes_are_kept_as_they_are),
		cmocka_unit_test(many_sizes_keep_their_variance),
		cmocka_unit_test(the_spool_puts_any_order_right),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
