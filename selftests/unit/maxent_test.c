// SPDX-License-Identifier: GPL-2.0
/* Maximum entropy: exact where it should be, and as near as the manual says elsewhere. */
#include "near.h"
#include "request.h"
#include "tools/models/models.h"
#include "tools/simulator/simulate.h"

#define PAPER	"rate 4mbit limit 20 bands 2 fifo band 0 cap 10 band 1 cap 10"

struct trial {
	struct flow flow[TL_BANDS];
	struct traffic traffic;
	struct tl_config config;
	struct prediction got, truth;
	struct tl_error err;
};

static struct trial t;

static void add(u32 band, double mbit, double burst, double scv)
{
	t.traffic.flow = t.flow;
	t.flow[t.traffic.nr_flows++] = (struct flow){
		.band = band, .rate = mbit * 1e6, .burst = burst, .size = { 1000, .scv = scv },
	};
}

static int solve(const char *words)
{
	request_add(&t.config, words);
	prediction_free(&t.got);
	prediction_init(&t.got, t.traffic.nr_flows);
	return maxent_solve(&t.traffic, &t.config, &t.got, &t.err);
}

static int reset(void **state)
{
	prediction_free(&t.got);
	prediction_free(&t.truth);
	memset(&t, 0, sizeof(t));
	return 0;
}

static void assert_within(double loss_share, double wait_share)
{
	for (int i = 0; i < t.traffic.nr_flows; i++) {
		u32 band = t.flow[i].band;

		assert_near(t.got.flow[i].loss.value, t.truth.flow[i].loss.value, loss_share);
		assert_near(t.got.flow[i].throughput.value, t.truth.flow[i].throughput.value,
			    loss_share);
		assert_near(t.got.band[band].wait.value, t.truth.band[band].wait.value, wait_share);
	}
}

static void assert_exact(const char *words)
{
	assert_int_equal(solve(words), 0);
	prediction_free(&t.truth);
	prediction_init(&t.truth, t.traffic.nr_flows);
	assert_null(exact_solve(&t.truth, &t.traffic, &t.config));
	assert_within(1e-6, 1e-6);
	for (u32 n = 0; n < t.got.nr_bins; n++)
		if (t.truth.occupancy[n] > 1e-200)
			assert_near(t.got.occupancy[n], t.truth.occupancy[n], 1e-6);
}

static void test_reference(void **state)
{
	add(0, 2, 1, 1);
	add(1, 2.5, 1, 1);
	assert_int_equal(solve(PAPER), 0);
	assert_near(t.got.flow[0].loss.value, 0.09107085734, 1e-9);
	assert_near(t.got.flow[1].loss.value, 0.1500587831, 1e-9);
}

static void test_exact_for_poisson(void **state)
{
	static const double loads[] = { 0.01, 0.7, 1, 1.3, 20 };

	for (size_t i = 0; i < ARRAY_SIZE(loads); i++) {
		reset(state);
		add(0, loads[i], 1, 1);
		add(2, loads[i] / 2, 1, 1);
		add(2, loads[i] / 2, 1, 1);
		add(3, loads[i] * 2, 1, 1);
		assert_exact("rate 4mbit limit 50 fifo band 0 cap 1 band 2 cap 7 band 3 cap 30");
	}
}

static void test_exact_at_the_largest_size(void **state)
{
	add(0, 2, 1, 1);
	add(1, 2.02, 1, 1);
	assert_exact("rate 4mbit limit 2000 fifo band 0 cap 1000 band 1 cap 1000");
}

static void test_exact_for_one_bursty_flow(void **state)
{
	for (int mbit = 1; mbit <= 6; mbit++) {
		for (int scv = 1; scv <= 5; scv += 4) {
			reset(state);
			add(0, mbit, 3.5, scv);
			assert_exact("rate 4mbit limit 1");
			assert_exact("rate 4mbit limit 12");
			assert_exact("rate 4mbit limit 900");
		}
	}
}

/* The mean wait in an endless buffer depends on just two moments of the time on the link. */
static void test_overhead_and_mpu(void **state)
{
	add(0, 2, 1, 1);
	assert_int_equal(solve("rate 4mbit overhead 100 mpu 500"), 0);
	prediction_init(&t.truth, 1);
	assert_null(exact_solve(&t.truth, &t.traffic, &t.config));
	assert_near(t.got.band[0].wait.value, t.truth.band[0].wait.value, 1e-9);
}

static void test_near_for_the_papers_bursts(void **state)
{
	struct simulation how = { .packets = 2000000, .plain = true };

	add(0, 2, 3, 1);
	add(1, 2.5, 3, 1);
	assert_int_equal(solve(PAPER), 0);
	assert_int_equal(simulate(&t.traffic, &t.config, &how, &t.truth, &t.err), 0);
	assert_within(0.12, 0.13);
}

static void assert_refused(const char *words, const char *why)
{
	assert_int_equal(solve(words), -1);
	if (!strstr(t.err.text, why))
		fail_msg("%s", t.err.text);
}

static void test_refusals(void **state)
{
	add(0, 2, 1, 1);
	add(1, 2.5, 1, 1);
	assert_refused(PAPER " nofifo", "add the word fifo");
	assert_refused(PAPER " limit 19", "share places");
	assert_refused(PAPER " limit 20kb", "in bytes");
	assert_refused(PAPER " cross 5", "cross");
	assert_refused(PAPER " cir 1mbit cbs 10kb", "meter");
	assert_refused(PAPER " cap 0", "no place");
	assert_refused(PAPER " cap 1991 limit 9999", "at most 2000 places");
	t.flow[1].burst = 9;
	t.flow[0].rate = 40e6;
	assert_refused(PAPER, "no solution");
	add(1, 1, 1, 1);
	t.flow[2].color = TC_TWOLEVEL_EXCESS;
	assert_refused(PAPER, "colors of a band");
	t.flow[2].flood = true;
	assert_refused(PAPER, "flood");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(test_reference, reset),
		cmocka_unit_test_teardown(test_exact_for_poisson, reset),
		cmocka_unit_test_teardown(test_exact_at_the_largest_size, reset),
		cmocka_unit_test_teardown(test_exact_for_one_bursty_flow, reset),
		cmocka_unit_test_teardown(test_overhead_and_mpu, reset),
		cmocka_unit_test_teardown(test_near_for_the_papers_bursts, reset),
		cmocka_unit_test_teardown(test_refusals, reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
