// SPDX-License-Identifier: GPL-2.0
/* The simulator, against textbook formulas and the exact solvers, which share no code with it. */
#include <sched.h>

#include "given.h"
#include "tools/models/models.h"
#include "tools/simulator/simulate.h"

#define HEAD	"band,color,rate,size,burst\n"
#define MM1	HEAD "0,committed,80mbit,exp:1000,1\n"
#define LINK	"rate 100mbit "

/* The result lasts until the next call. */
static const struct prediction *run(const char *table, const char *words, struct simulation how)
{
	const struct scenario *s = given(table, words);
	static struct prediction p;
	struct tl_error err;

	prediction_free(&p);
	assert_int_equal(simulate(&s->traffic, &s->config, &how, &p, &err), 0);
	return &p;
}

static const struct prediction *run_plain(const char *table, const char *words)
{
	return run(table, words, (struct simulation){ .packets = 500000, .plain = true });
}

/* Of the first flow. */
static double exact_loss_of(const char *table, const char *words)
{
	const struct scenario *s = given(table, words);
	struct prediction p;
	double loss;

	prediction_init(&p, s->traffic.nr_flows);
	assert_null(exact_loss(&p, &s->traffic, &s->config));
	loss = p.flow[0].loss.value;
	prediction_free(&p);
	return loss;
}

/* Of M/M/1 at load 0.8, with @limit waiting and one on the link. */
static double mm1_share(int limit, int held)
{
	return 0.2 * pow(0.8, held) / (1 - pow(0.8, limit + 2));
}

static bool covers(struct figure f, double truth)
{
	return f.low <= truth && truth <= f.high;
}

/* Of 200 true 95% intervals, fewer than 179 or more than 198 cover once in 1,000 times. */
static void test_intervals_cover(void **state)
{
	double loss = mm1_share(10, 11), queue = 0;
	int losses = 0, waits = 0, queues = 0, throughputs = 0;

	for (int waiting = 1; waiting <= 10; waiting++)
		queue += waiting * mm1_share(10, waiting + 1);
	for (int seed = 0; seed < 200; seed++) {
		const struct prediction *p = run(MM1, LINK "limit 10", (struct simulation){
			.packets = 30000, .seed = seed, .plain = true });

		losses += covers(p->flow[0].loss, loss);
		throughputs += covers(p->flow[0].throughput, 80e6 * (1 - loss));
		queues += covers(p->band[0].queue, queue);
		waits += covers(p->band[0].wait, queue / (10000 * (1 - loss)));
	}
	assert_in_range(losses, 179, 198);
	assert_in_range(throughputs, 179, 198);
	assert_in_range(queues, 179, 198);
	assert_in_range(waits, 179, 198);
}

static void test_intervals_of_rare_losses_cover(void **state)
{
	double loss = mm1_share(50, 51), mean = 0;
	int covered = 0;

	for (int seed = 0; seed < 60; seed++) {
		struct figure f = run(MM1, LINK "limit 50", (struct simulation){
			.packets = 40000, .seed = seed })->flow[0].loss;

		assert_int_equal(f.method, METHOD_SIMULATED);
		covered += covers(f, loss);
		mean += f.value / 60;
	}
	assert_in_range(covered, 52, 60);
	assert_near(mean, loss, 0.07);
}

static void test_rare_losses(void **state)
{
	static const struct {
		const char *table, *words;
		const char *same_table, *same_words;	/* have an exact answer, if those do not */
	} rare[] = {
		{ MM1, LINK "limit 85" },
		{ HEAD "0,committed,20mbit,1000,1\n0,excess,60mbit,1000,8\n"
		  "1,committed,40mbit,1000,3\n",
		  LINK "limit 120 excess 40" },
		{ HEAD "1,committed,40mbit,exp:1000,1\n0,excess,40mbit,exp:1000,1\n"
		  "0,committed,40mbit,exp:1000,1\n", LINK "limit 120 excess 80 band 1 cross 30" },
		{ HEAD "0,committed,60mbit,exp:1000,1\n0,excess,50mbit,exp:1000,1\n",
		  LINK "limit 50 excess 15 mode overwrite" },
		{ HEAD "0,committed,20mbit,exp:1000,1\n1,committed,30mbit,exp:1000,1\n",
		  LINK "limit 100 fifo band 0 cap 16 band 1 cap 30" },
		{ HEAD "0,committed,50mbit,1000,1\n1,excess,flood,1000,1\n",
		  LINK "limit 46000b excess 30000b" },
		{ HEAD "0,committed,30mbit,ge:1000:4,1\n", LINK "limit 42" },
		/* One packet in 70,000, and it alone can use the last two places. */
		{ HEAD "0,committed,1kbit,1000,1\n1,committed,70mbit,1000,1\n",
		  LINK "limit 12 band 1 committed 10" },
		/* The copies that a thin flow gets must not count against another. */
		{ HEAD "1,committed,70mbit,1000,1\n0,committed,10kbit,1000,3\n",
		  LINK "limit 31 band 1 committed 26" },
		/* In one order, flows of two sizes are one flow of their mix. */
		{ HEAD "0,committed,16mbit,200,1\n1,committed,60mbit,1500,1\n",
		  LINK "limit 56 fifo", HEAD "0,committed,76mbit,200:2/1500:1,1\n" },
		/* A flood that is pushed out only keeps the link busy, as one packet of it does. */
		{ HEAD "0,committed,60mbit,exp:1000,1\n1,excess,flood,exp:1000,1\n",
		  LINK "limit 38 excess 100% mode pushout", NULL, LINK "limit 39 excess 1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rare); i++) {
		double exact = exact_loss_of(rare[i].same_table ?: rare[i].table,
					     rare[i].same_words ?: rare[i].words);
		struct simulation how = { .packets = 400000 };
		struct figure f = run(rare[i].table, rare[i].words, how)->flow[0].loss;

		assert_true(exact < 2e-8);
		assert_int_equal(f.method, METHOD_SIMULATED);
		/* Within a factor of 2, and of the interval at half as wide again. */
		if (fabs(log(f.value / exact)) > fmin(M_LN2, 1.5 * log(f.high / f.value)))
			fail_msg("%s: loss is %g, not %g", rare[i].words, f.value, exact);
	}
}

static void test_unseen_loss_is_a_bound(void **state)
{
	struct simulation how = { .packets = 200000, .plain = true };
	struct figure f = run(MM1, LINK "limit 70", how)->flow[0].loss;

	assert_int_equal(f.method, METHOD_BOUND);
	assert_true(f.value > mm1_share(70, 71) && f.value < 1e-3);

	how.plain = false;
	f = run(MM1, LINK "limit 200", how)->flow[0].loss;
	assert_int_equal(f.method, METHOD_BOUND);
	assert_true(f.value > mm1_share(200, 201) && f.value < 1e-9);
}

static void test_seed_alone_decides(void **state)
{
	const char *table = HEAD "0,committed,20mbit,200,1\n1,excess,90mbit,imix,3\n";
	struct simulation how = { .packets = 100000, .seed = 7 };
	struct flow_prediction on_all = run(table, LINK "limit 40 excess 25", how)->flow[0], on_one;
	cpu_set_t all, one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	assert_int_equal(sched_getaffinity(0, sizeof(all), &all), 0);
	assert_int_equal(sched_setaffinity(0, sizeof(one), &one), 0);
	on_one = run(table, LINK "limit 40 excess 25", how)->flow[0];
	assert_int_equal(sched_setaffinity(0, sizeof(all), &all), 0);
	assert_true(on_one.loss.value == on_all.loss.value && on_one.loss.high == on_all.loss.high);
	assert_true(on_one.throughput.value == on_all.throughput.value);

	how.seed++;
	assert_true(run(table, LINK "limit 40 excess 25", how)->flow[0].throughput.value !=
		    on_all.throughput.value);
}

/* Cobham's formula, and Pollaczek and Khinchine's, with 16 us and 120 us on the link. */
static void test_waits_of_mixed_sizes(void **state)
{
	const char *table = HEAD "0,committed,20mbit,200,1\n1,committed,40mbit,1500,1\n";
	double residual = (0.2 * 16e-6 + 0.4 * 120e-6) / 2;
	const struct prediction *p = run_plain(table, LINK);

	assert_near(p->band[0].wait.value, residual / 0.8, 0.02);
	assert_near(p->band[1].wait.value, residual / 0.8 / 0.4, 0.03);
	assert_int_equal(p->band[2].wait.method, METHOD_NONE);
	assert_near(run_plain(table, LINK "fifo")->band[0].wait.value, residual / 0.4, 0.03);
}

static void test_occupancy(void **state)
{
	const struct prediction *p = run_plain(MM1, LINK "limit 10");

	assert_int_equal(p->nr_bins, 11);
	assert_near(p->occupancy[0], mm1_share(10, 0) + mm1_share(10, 1), 0.02);
	assert_near(p->occupancy[5], mm1_share(10, 6), 0.03);
}

static void test_overhead_and_mpu(void **state)
{
	const char *table = HEAD "0,excess,flood,100,1\n";

	assert_near(run_plain(table, LINK "overhead 25")->flow[0].throughput.value, 80e6, 1e-3);
	assert_near(run_plain(table, LINK "mpu 200")->flow[0].throughput.value, 50e6, 1e-3);
}

static void test_quanta_share_the_link(void **state)
{
	const struct prediction *p =
		run_plain(HEAD "0,excess,flood,1000,1\n1,excess,flood,imix,1\n",
			  LINK "quanta 3000 1000 band 0 cap 20 band 1 cap 20");

	assert_near(p->flow[0].throughput.value, 75e6, 0.01);
	assert_near(p->flow[1].throughput.value, 25e6, 0.01);
	assert_int_equal(p->flow[0].loss.method, METHOD_NONE);
}

/* The buckets are so deep that, had they started full, nothing would be lost. */
static void test_meter(void **state)
{
	const char *table = HEAD "0,committed,60mbit,1000,1\n";

	assert_near(run_plain(table, LINK "excess 0 band 0 cir 15mbit cbs 1gb")->flow[0].loss.value,
		    0.75, 0.01);
	assert_near(run_plain(table, LINK "violate 0 band 0 cir 15mbit cbs 1gb eir 30mbit ebs 1gb")
		    ->flow[0].loss.value, 0.25, 0.02);
}

/* A queue that takes 100,000 packets to fill must be measured full. */
static void test_settles_first(void **state)
{
	const struct prediction *p = run_plain(HEAD "0,committed,125mbit,1000,1\n",
					       LINK "limit 20000");

	assert_near(p->flow[0].loss.value, 0.2, 0.02);
	assert_near(p->band[0].wait.value, 20000 * 80e-6, 0.01);
}

static void test_evictions_are_losses(void **state)
{
	const struct prediction *p =
		run_plain(HEAD "0,committed,50mbit,1000,1\n0,excess,100mbit,1000,1\n",
			  LINK "limit 50 excess 100% mode pushout");

	assert_near(p->flow[1].loss.value, 0.5, 0.02);
	assert_near(p->flow[0].throughput.value, 50e6, 0.02);
}

static void test_like_flows_keep_their_rates(void **state)
{
	const struct prediction *p =
		run_plain(HEAD "0,excess,150mbit,1000,1\n0,excess,50mbit,1000,1\n",
			  LINK "limit 50");

	assert_near(p->flow[0].throughput.value, 75e6, 0.01);
	assert_near(p->flow[1].throughput.value, 25e6, 0.01);
	assert_near(p->flow[1].loss.value, 0.5, 0.01);
}

/* Hours pass between bursts, and a packet takes 20 ns. */
static void test_clock_stays_fine(void **state)
{
	const struct prediction *p = run_plain(HEAD "0,committed,0.1bit,1000,2\n", "rate 400gbit");

	assert_near(p->band[0].wait.value, 20e-9, 0.03);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_intervals_cover),
		cmocka_unit_test(test_intervals_of_rare_losses_cover),
		cmocka_unit_test(test_rare_losses),
		cmocka_unit_test(test_unseen_loss_is_a_bound),
		cmocka_unit_test(test_seed_alone_decides),
		cmocka_unit_test(test_waits_of_mixed_sizes),
		cmocka_unit_test(test_occupancy),
		cmocka_unit_test(test_overhead_and_mpu),
		cmocka_unit_test(test_quanta_share_the_link),
		cmocka_unit_test(test_meter),
		cmocka_unit_test(test_settles_first),
		cmocka_unit_test(test_evictions_are_losses),
		cmocka_unit_test(test_like_flows_keep_their_rates),
		cmocka_unit_test(test_clock_stays_fine),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
