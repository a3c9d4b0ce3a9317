// SPDX-License-Identifier: GPL-2.0
/* The SRAM's sizes, against other ways to the same numbers and against the memory manager. */
#include <math.h>

#include "near.h"
#include "tools/papers/sram.h"

#define NO_LOAD		1e-200

static struct sram_sizes sizes_of(struct sram sram, double chance)
{
	struct sram_model model;
	struct sram_sizes sizes;

	sram_model_init(&model, &sram);
	sizes = sram_size(&model, chance, chance);
	sram_model_free(&model);
	return sizes;
}

static void test_reference(void **state)
{
	assert_int_equal(sizes_of((struct sram){ 1024, 4, 0.1 }, 1e-6).tail, 1706);
	assert_int_equal(sizes_of((struct sram){ 1024, 4, 0.5 }, 1e-6).tail, 1710);
	assert_int_equal(sizes_of((struct sram){ 1024, 4, 0.9 }, 1e-6).tail, 1837);
}

static void check_remainder(u32 queues, u32 block)
{
	u32 most = queues * (block - 1);
	double *chance = test_calloc(most + 1, sizeof(*chance)), more = 0;
	struct sram_model model;

	chance[0] = 1;
	for (u32 queue = 1; queue <= queues; queue++) {
		for (u32 cells = queue * (block - 1) + 1; cells--;) {
			for (u32 own = 1; own < block && own <= cells; own++)
				chance[cells] += chance[cells - own];
			chance[cells] = chance[cells] < 1e-250 ? 0 : chance[cells] / block;
		}
	}
	sram_model_init(&model, &(struct sram){ queues, block, NO_LOAD });
	for (u32 cells = most; cells--;) {
		more += chance[cells + 1];
		if (more > SRAM_LEAST_CHANCE)
			assert_near(sram_tail_exceeds(&model, cells), more, 1e-9);
	}
	assert_true(sram_tail_exceeds(&model, most) < SRAM_LEAST_CHANCE);
	sram_model_free(&model);
	test_free(chance);
}

/* Against adding the queues one by one. From 134 queues on, the recurrence starts midway. */
static void test_remainder(void **state)
{
	static const u32 queues[] = { 1, 2, 3, 50, 140, 301, 1024 }, blocks[] = { 1, 2, 3, 4, 17 };

	for (size_t q = 0; q < ARRAY_SIZE(queues); q++)
		for (size_t b = 0; b < ARRAY_SIZE(blocks); b++)
			check_remainder(queues[q], blocks[b]);
	check_remainder(5, SRAM_MAX_BLOCK);
}

/* 4.7534 deviations leave a Gaussian 1e-6. */
static void test_gaussian_limit(void **state)
{
	struct sram sram = { 1000000, 64, 1e-6 };

	assert_near(sizes_of(sram, 1e-6).tail - 31.5e6, 4.7534 * sqrt(1e6 * 4095 / 12), 1e-4);
}

/* The mean is Pollaczek and Khinchine's. */
static void test_blocks(void **state)
{
	static const double loads[] = { 0.01, 0.5, 0.9, 0.999 };

	for (size_t i = 0; i < ARRAY_SIZE(loads); i++) {
		double load = loads[i], sum = 0, mean = 0;
		struct sram_model model;

		sram_model_init(&model, &(struct sram){ 1, 1, load });
		for (u32 n = 0; n < model.nr_blocks; n++) {
			sum += model.blocks[n];
			mean += n * model.blocks[n];
		}
		assert_near(sum, 1, 1e-9);
		assert_near(mean, load + load * load / 2 / (1 - load), 1e-9);
		assert_true(model.blocks[model.nr_blocks - 1] < 1e-44);
		sram_model_free(&model);
	}
}

/* At a load of 0.5, M/D/1 is above 0, 1, 2 and 3 with the chances 0.5, 0.176, 0.053 and 0.0152. */
static void test_lookahead(void **state)
{
	assert_int_equal(sizes_of((struct sram){ 1024, 4, 0.5 }, 2 * 0.054).lookahead, 3 * 4);
	assert_int_equal(sizes_of((struct sram){ 1024, 4, 0.5 }, 2 * 0.052).lookahead, 4 * 4);
}

static struct sram_seen run(struct sram sram, double chance, double burst)
{
	struct sram_trial trial = { sram, sizes_of(sram, chance), burst, 4000000, 1 };
	struct sram_seen seen;

	sram_simulate(&trial, &seen);
	return seen;
}

static void test_manager_agrees_at_a_low_load(void **state)
{
	struct sram sram = { 128, 4, 0.3 };
	struct sram_seen seen = run(sram, 0.05, 1);
	u32 lookahead = sizes_of(sram, 0.05).lookahead;
	struct sram_model model;

	sram_model_init(&model, &sram);
	for (int level = 0; level <= SRAM_LEVEL_OF_SIZE; level++) {
		double head = sram_head_exceeds(&model, lookahead, seen.head.cells[level]);

		assert_near(seen.tail.exceeded[level].value,
			    sram_tail_exceeds(&model, seen.tail.cells[level]), 0.15);
		assert_true(seen.head.exceeded[level].high < head);
		assert_true(seen.head.exceeded[level].low > head / 10);
	}
	sram_model_free(&model);
}

static void test_sizes_are_safe(void **state)
{
	for (int burst = 1; burst <= 12; burst += 11) {
		struct sram_seen seen = run((struct sram){ 256, 4, 0.9 }, 0.1, burst);

		assert_true(seen.tail.exceeded[SRAM_LEVEL_OF_SIZE].high < 0.1);
		assert_true(seen.head.exceeded[SRAM_LEVEL_OF_SIZE].high + seen.late.high < 0.1);
		assert_true(seen.tail.exceeded[0].low > 0.5);
	}
}

/* A read takes a block's time: with less, the first request of each block is late. */
static void test_short_lookahead_is_seen(void **state)
{
	struct sram_trial trial = { { 256, 4, 0.01 }, { 400, 400, 3 }, 1, 4000000, 1 };
	struct sram_seen seen;

	sram_simulate(&trial, &seen);
	assert_near(seen.late.value, 0.25, 0.02);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_reference),
		cmocka_unit_test(test_remainder),
		cmocka_unit_test(test_gaussian_limit),
		cmocka_unit_test(test_blocks),
		cmocka_unit_test(test_lookahead),
		cmocka_unit_test(test_manager_agrees_at_a_low_load),
		cmocka_unit_test(test_sizes_are_safe),
		cmocka_unit_test(test_short_lookahead_is_seen),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
