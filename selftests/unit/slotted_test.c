// SPDX-License-Identifier: GPL-2.0
/* The slotted switch: its solver, its search, and the module's rules run slot by slot. */
#include <math.h>

#include "near.h"
#include "tools/papers/slotted.h"

#define SLOTS	3000000

static struct slotted paper(enum scheme scheme, u32 threshold, double load, double share)
{
	return (struct slotted){
		scheme, 16, { 15, threshold, threshold }, { load * share, load * (1 - share) },
	};
}

static double loss_of(struct slotted s, int class)
{
	struct slotted_result result;

	slotted_solve(&s, &result);
	return result.loss[class].value;
}

/* From a brute-force solution of the chain. */
static void test_reference(void **state)
{
	static const struct {
		enum scheme scheme;
		u32 threshold;
		double load, share, loss[2];
	} cases[] = {
		{ SCHEME_NONE, 15, 0.5, 0.25, { 1.585325415e-09, 1.585325415e-09 } },
		{ SCHEME_NONE, 15, 0.5, 0.5, { 1.585325415e-09, 1.585325415e-09 } },
		{ SCHEME_NONE, 15, 0.8, 0.25, { 0.0002290285445, 0.0002290285445 } },
		{ SCHEME_NONE, 15, 0.8, 0.5, { 0.0002290285445, 0.0002290285445 } },
		{ SCHEME_PBS, 12, 0.5, 0.25, { 3.453364785e-12, 9.659354102e-08 } },
		{ SCHEME_PBS, 12, 0.5, 0.5, { 5.987597676e-11, 1.126730796e-07 } },
		{ SCHEME_PBS, 12, 0.8, 0.25, { 2.67294652e-07, 0.001132312006 } },
		{ SCHEME_PBS, 12, 0.8, 0.5, { 5.845462665e-06, 0.001505377558 } },
		{ SCHEME_PBSO, 11, 0.5, 0.25, { 1.061212038e-12, 3.854898352e-08 } },
		{ SCHEME_PBSO, 11, 0.5, 0.5, { 3.413982404e-11, 7.410873168e-08 } },
		{ SCHEME_PBSO, 11, 0.8, 0.25, { 1.119743201e-07, 0.0007241721626 } },
		{ SCHEME_PBSO, 11, 0.8, 0.5, { 3.991869685e-06, 0.001239622206 } },
		{ SCHEME_PBSO_SORTED, 11, 0.5, 0.25, { 1.095699265e-12, 2.151091068e-08 } },
		{ SCHEME_PBSO_SORTED, 11, 0.5, 0.5, { 3.537908998e-11, 4.466044964e-08 } },
		{ SCHEME_PBSO_SORTED, 11, 0.8, 0.25, { 1.208525999e-07, 0.0006138465605 } },
		{ SCHEME_PBSO_SORTED, 11, 0.8, 0.5, { 4.33574516e-06, 0.001068577745 } },
		{ SCHEME_PBSO_SORTED, 12, 0.5, 0.25, { 9.235172209e-12, 6.411127578e-09 } },
		{ SCHEME_PBSO_SORTED, 12, 0.5, 0.5, { 1.088649104e-10, 1.239697395e-08 } },
		{ SCHEME_PBSO_SORTED, 12, 0.8, 0.25, { 1.189734282e-06, 0.0004272194008 } },
		{ SCHEME_PBSO_SORTED, 12, 0.8, 0.5, { 1.479315294e-05, 0.000693502565 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		for (int class = 0; class < 2; class++)
			assert_near(loss_of(paper(cases[i].scheme, cases[i].threshold,
						  cases[i].load, cases[i].share), class),
				    cases[i].loss[class], 1e-8);
}

/* With two ports and one place, a packet is lost when both bring one. */
static void test_smallest_switches(void **state)
{
	for (enum scheme scheme = SCHEME_NONE; scheme <= SCHEME_PBSO; scheme++) {
		struct slotted two = { scheme, 2, { 1, 1, 1 }, { 0.3, 0.5 } };
		struct slotted one = { scheme, 1, { 5, 2, 2 }, { 0.5, 0.5 } };

		assert_near(loss_of(two, 0), 0.4 * 0.4 / 0.8, 1e-12);
		assert_near(loss_of(two, 1), 0.4 * 0.4 / 0.8, 1e-12);
		assert_true(loss_of(one, 0) == 0 && loss_of(one, 1) == 0);
	}
}

/* Two ports make a birth-death chain, whose top has a closed form. */
static void test_tiny_loss(void **state)
{
	struct slotted s = { SCHEME_NONE, 2, { 100, 100, 100 }, { 0.25, 0.25 } };
	double up = 0.25 * 0.25, ratio = up / (0.75 * 0.75);

	assert_near(loss_of(s, 0), (1 - ratio) * pow(ratio, 99) * up / 0.5, 1e-10);
}

static void assert_covers(struct figure figure, double truth)
{
	assert_int_equal(figure.method, METHOD_SIMULATED);
	assert_true(figure.high - figure.low < 0.25 * truth);
	assert_near(figure.value, truth, (figure.high - figure.low) / truth);
}

static void test_rules_match_the_chain(void **state)
{
	for (enum scheme scheme = SCHEME_NONE; scheme <= SCHEME_PBSO_SORTED; scheme++) {
		u32 threshold = scheme == SCHEME_NONE ? 5 : 2;
		struct slotted s = { scheme, 16, { 5, threshold, threshold }, { 0.45, 0.45 } };
		struct slotted_result exact, seen;

		slotted_solve(&s, &exact);
		slotted_simulate(&s, SLOTS, 1, &seen);
		assert_covers(seen.loss[0], exact.loss[0].value);
		assert_covers(seen.loss[1], exact.loss[1].value);
		for (int length = 0; length <= 5; length++)
			assert_near(seen.occupancy[length], exact.occupancy[length], 0.05);
	}
}

/* Push-out loses what no priority does in all, and class 1 little more than it would alone. */
static void test_pushout(void **state)
{
	struct slotted s = { SCHEME_PUSHOUT, 16, { 4, 4, 4 }, { 0.45, 0.45 } }, none = s, alone = s;
	struct slotted_result seen;

	none.scheme = SCHEME_NONE;
	alone.scheme = SCHEME_NONE;
	alone.load[1] = 0;
	slotted_simulate(&s, SLOTS, 1, &seen);
	assert_near((seen.loss[0].value + seen.loss[1].value) / 2, loss_of(none, 0), 0.02);
	assert_true(seen.loss[0].low > loss_of(alone, 0));
	assert_true(seen.loss[0].high < loss_of(none, 0) / 5);
}

/* To a better class, two worse ones with one threshold are as one. */
static void test_three_classes(void **state)
{
	struct slotted three = { SCHEME_PBSO, 16, { 5, 2, 2 }, { 0.45, 0.25, 0.2 } };
	struct slotted two = { SCHEME_PBSO, 16, { 5, 2, 2 }, { 0.45, 0.45 } };
	struct slotted_result seen;

	slotted_simulate(&three, SLOTS, 1, &seen);
	assert_covers(seen.loss[0], loss_of(two, 0));
	assert_true(seen.loss[1].high < loss_of(two, 1) && loss_of(two, 1) < seen.loss[2].low);

	/* So are two better ones to a worse. */
	three = (struct slotted){ SCHEME_PBS, 16, { 5, 5, 2 }, { 0.25, 0.2, 0.45 } };
	two.scheme = SCHEME_PBS;
	slotted_simulate(&three, SLOTS, 1, &seen);
	assert_covers(seen.loss[1], loss_of(two, 0));
	assert_covers(seen.loss[2], loss_of(two, 1));
}

static void test_unseen_loss_is_a_bound(void **state)
{
	struct slotted s = paper(SCHEME_PBSO, 11, 0.5, 0.25);
	struct slotted_result seen;

	slotted_simulate(&s, 100000, 1, &seen);
	assert_int_equal(seen.loss[0].method, METHOD_BOUND);
	assert_true(seen.loss[0].value > 3 / (100000 * 0.125));
	assert_int_equal(seen.loss[2].method, METHOD_NONE);
}

/* The search halves; this tries every threshold. */
static void test_best_threshold(void **state)
{
	for (enum scheme scheme = SCHEME_PBS; scheme <= SCHEME_PBSO_SORTED; scheme++) {
		for (int digits = 1; digits <= 16; digits++) {
			for (int class = 0; class < 2; class++) {
				struct slotted_goal goal = { .threshold = true };
				struct slotted s = paper(scheme, 15, 0.8, 0.25);
				u32 best = 0;

				goal.max_loss[class] = pow(10, -digits);
				for (u32 t = 1; t <= 15; t++)
					if (loss_of(paper(scheme, t, 0.8, 0.25), class) <=
					    goal.max_loss[class] && !(class && best))
						best = t;
				assert_int_equal(slotted_search(&s, &goal), !!best);
				assert_true(!best || s.threshold[1] == best);
			}
		}
	}
}

static void test_greatest_load(void **state)
{
	struct slotted_goal goal = { .max_loss = { 1.119743201e-07 }, .load = true };
	struct slotted s = paper(SCHEME_PBSO, 11, 1, 0.25);
	double load;

	/* The target is the reference's loss at a load of 0.8. */
	assert_true(slotted_search(&s, &goal));
	assert_near(slotted_load(&s), 0.8, 1e-6);
	goal.fixed_load2 = true;
	s.load[1] = 0.6;
	assert_true(slotted_search(&s, &goal));
	assert_near(s.load[0], 0.2, 1e-6);

	goal = (struct slotted_goal){ { 1e-9, 1e-4 }, .threshold = true, .load = true };
	s = paper(SCHEME_PBSO, 15, 1, 0.5);
	assert_true(slotted_search(&s, &goal));
	assert_true(loss_of(s, 0) <= 1e-9 && loss_of(s, 1) <= 1e-4);
	load = slotted_load(&s) * 1.0001;
	for (u32 t = 1; t <= 15; t++)
		assert_true(loss_of(paper(SCHEME_PBSO, t, load, 0.5), 0) > 1e-9 ||
			    loss_of(paper(SCHEME_PBSO, t, load, 0.5), 1) > 1e-4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_reference),
		cmocka_unit_test(test_smallest_switches),
		cmocka_unit_test(test_tiny_loss),
		cmocka_unit_test(test_rules_match_the_chain),
		cmocka_unit_test(test_pushout),
		cmocka_unit_test(test_three_classes),
		cmocka_unit_test(test_unseen_loss_is_a_bound),
		cmocka_unit_test(test_best_threshold),
		cmocka_unit_test(test_greatest_load),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
