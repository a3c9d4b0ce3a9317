// SPDX-License-Identifier: GPL-2.0
/* The solvers against textbook formulas, at sizes that a dense chain cannot reach. */
#include <stdlib.h>

#include "given.h"
#include "tools/models/grid.h"
#include "tools/models/models.h"

#define HEADER	"band,color,rate,size,burst\n"
#define DIGITS	1e-9

/* At "rate 8mbit" a byte takes a microsecond. */
#define BYTE_TIME	1e-6

#define TWO_LEVELS(rate)			\
	HEADER "0,committed," rate ",exp:1000,1\n"	\
	"0,excess," rate ",exp:1000,1\n"		\
	"1,committed," rate ",exp:1000,1\n"

static struct prediction p;

static const char *solve_by(typeof(exact_solve) *solver, const char *table, const char *words)
{
	const struct scenario *s = given(table, words);

	prediction_free(&p);
	prediction_init(&p, s->traffic.nr_flows);
	return solver(&p, &s->traffic, &s->config) ?: "";
}

static const char *solve(const char *table, const char *words)
{
	return solve_by(exact_solve, table, words);
}

/* Pollaczek and Khinchine's mean wait, from the moments of the bytes on the link. */
static void check_wait(const char *size, const char *words, double mean, double square)
{
	char table[128], all_words[128];
	double rate;

	sprintf(table, HEADER "0,committed,2mbit,%s,1\n", size);
	sprintf(all_words, "rate 8mbit limit 2000 %s", words);
	assert_string_equal(solve(table, all_words), "");
	rate = flow_packet_rate(given(table, all_words)->traffic.flow) * BYTE_TIME;
	assert_near(p.band[0].wait.value, rate * square / 2 / (1 - rate * mean) * BYTE_TIME,
		    DIGITS);
	assert_near(p.flow[0].throughput.value, 2e6, DIGITS);
}

static void size_laws(void **state)
{
	check_wait("1000", "", 1000, 1e6);
	check_wait("100:3/500:1", "", 200, 70000);
	check_wait("exp:1000", "", 1000, 2e6);
	check_wait("ge:1000:4", "", 1000, 5e6);
}

static void overhead_and_mpu(void **state)
{
	double above = exp(-0.4), positive = exp(-0.05);

	check_wait("100:3/500:1", "overhead 20 mpu 200", 280, 97600);
	check_wait("1000", "overhead -14", 986, 986 * 986);
	check_wait("exp:1000", "overhead 100", 1100, 1100 * 1100 + 1e6);
	check_wait("exp:1000", "overhead -50", 1000 * positive, 2e6 * positive);
	check_wait("exp:1000", "overhead 100 mpu 500", 500 + 1000 * above,
		   500 * 500 + above * (2 * 500 * 1000 + 2e6));
}

/* A packet also waits for those ahead of it in its burst. */
static void bursts(void **state)
{
	solve(HEADER "0,committed,4mbit,1000,5\n", "rate 8mbit limit 2000");
	assert_near(p.band[0].wait.value, (0.5 / 2 + 4) / (1 - 0.5) * 1e-3, DIGITS);
}

/* With one place, a departure leaves none behind if nothing came during its service. */
static void one_place(void **state)
{
	solve(HEADER "0,committed,24mbit,1000,1\n", "rate 8mbit limit 1");
	assert_near(p.flow[0].loss.value, 1 - 1 / (exp(-3) + 3), DIGITS);
}

/* Cobham's waits, for buffers that lose next to nothing. */
static void sixteen_strict_bands(void **state)
{
	char table[1024] = HEADER;

	for (int band = 0; band < 16; band++)
		sprintf(table + strlen(table), "%d,committed,400kbit,exp:1000,1\n", band);
	assert_string_equal(solve(table, "rate 8mbit limit 300 bands 16"), "");
	for (int band = 0; band < 16; band++)
		assert_near(p.band[band].wait.value,
			    0.8e-3 / (1 - 0.05 * band) / (1 - 0.05 * (band + 1)), DIGITS);
}

static void tiny_loss_keeps_its_digits(void **state)
{
	solve(HEADER "0,committed,4mbit,exp:1000,1\n", "rate 8mbit limit 700");
	assert_near(p.flow[0].loss.value, pow(0.5, 702), DIGITS);
}

/* The weights span 3^3000. Seen from the full end, the free places are geometric. */
static void overload_in_a_large_buffer(void **state)
{
	solve(HEADER "0,committed,4mbit,exp:1000,1\n1,committed,20mbit,exp:1000,1\n",
	      "rate 8mbit limit 3000");
	assert_near(p.flow[0].loss.value, 2.0 / 3, DIGITS);
	assert_near(p.band[0].queue.value + p.band[1].queue.value, 3000 - 0.5, DIGITS);

	solve(HEADER "0,committed,24mbit,exp:1000,1\n1,excess,1mbit,exp:1000,1\n",
	      "rate 8mbit limit 3000 excess 2999");
	assert_near(p.band[0].queue.value + p.band[1].queue.value, 3000 - 0.5, 1e-5);

	solve(HEADER "0,committed,24mbit,imix,2\n", "rate 8mbit limit 3000");
	assert_near(p.flow[0].throughput.value, 8e6, DIGITS);
}

static void flood_takes_the_rest(void **state)
{
	double flooded;

	solve(HEADER "0,committed,6mbit,1000,3\n1,excess,flood,1000,1\n",
	      "rate 8mbit limit 60 excess 20");
	assert_near(p.flow[0].throughput.value + p.flow[1].throughput.value, 8e6, DIGITS);
	assert_int_equal(p.flow[1].loss.method, METHOD_NONE);
	assert_true(!p.occupancy[19] && p.occupancy[20]);
	flooded = p.flow[0].loss.value;

	/* It is the limit of ever more excess, from below. */
	solve(HEADER "0,committed,6mbit,1000,3\n1,excess,2gbit,1000,1\n",
	      "rate 8mbit limit 60 excess 20");
	assert_true(p.flow[0].loss.value < flooded);
	assert_near(p.flow[0].loss.value, flooded, 0.01);
}

static void bytes_of_one_size_are_packets(void **state)
{
	static const char table[] = HEADER "0,committed,5mbit,1000,1\n0,excess,5mbit,1000,1\n";
	double loss;

	solve(table, "rate 8mbit limit 20 excess 12");
	loss = p.flow[0].loss.value;
	assert_string_equal(solve(table, "rate 8mbit limit 20999b excess 12500b"), "");
	assert_near(p.flow[0].loss.value, loss, DIGITS);
	assert_int_equal(p.bin_width, 1000);
}

static void check_inexact(const char *table, const char *words, const char *why, bool has_loss)
{
	assert_non_null(strstr(solve(table, words), why));
	assert_int_equal(p.flow[0].loss.method, has_loss ? METHOD_EXACT : METHOD_NONE);
	assert_int_equal(p.band[0].wait.method, METHOD_NONE);
}

static void says_why_not(void **state)
{
	static const char two[] = TWO_LEVELS("3mbit");

	check_inexact(HEADER "0,,1mbit,200,\n1,,1mbit,1500,\n", "rate 8mbit", "differ", false);
	check_inexact(two, "rate 8mbit limit 100kb", "in bytes", false);
	check_inexact(two, "rate 8mbit band 1 cir 1mbit cbs 10kb", "meter", false);
	check_inexact(two, "rate 8mbit band 1 cap 10", "cap", false);
	check_inexact(two, "rate 8mbit mode pushout", "pushout", false);
	check_inexact(two, "rate 8mbit mode overwrite", "one band", false);
	check_inexact(two, "rate 8mbit", "deadline", false);
	check_inexact(two, "rate 8mbit overhead 20 band 1 cross 10", "exponential", false);
	check_inexact(two, "rate 8mbit limit 1000 mpu 64", "exponential", true);
	check_inexact(two, "rate 8mbit limit 1000 bands 2 quanta 1500 1500", "weighted", true);
	check_inexact(two, "rate 8mbit limit 1000 fifo", "fifo", true);
	check_inexact(two, "rate 8mbit limit 100000", "too long", true);
	check_inexact(HEADER "0,,8gbit,1000,\n", "rate 8mbit", "extreme", false);
}

static void settings_without_effect(void **state)
{
	assert_string_equal(solve(TWO_LEVELS("3mbit"), "rate 8mbit limit 1000 ecn 5 band 0 cross 3 "
				  "cap 100% band 2 cap 3 cross 1 cir 1mbit cbs 10kb"), "");
}

static double uneven_rate(const struct grid *grid, struct point from, struct point to)
{
	return 1 + (7 * grid_index(from) + 3 * grid_index(to)) % 11;
}

static bool is_on_grid(struct point at, int side)
{
	return (at.x >= 0 && at.y >= 0 && at.x + at.y <= side) || (at.x == -1 && !at.y);
}

static void check_balance(const struct grid *grid, const double *weight, struct point at)
{
	double in = 0, out = 0;

	for (int i = 0; i < 9; i++) {
		struct point next = { at.x + i % 3 - 1, at.y + i / 3 - 1 };

		if (i != 4 && is_on_grid(next, grid->side)) {
			in += weight[grid_index(next)] * grid->rate(grid, next, at);
			out += weight[grid_index(at)] * grid->rate(grid, at, next);
		}
	}
	assert_true(in > 0);
	assert_near(out, in, DIGITS);
}

static void grid_balances_every_state(void **state)
{
	for (struct grid grid = { 0, uneven_rate }; grid.side < 40; grid.side++) {
		double *weight = grid_solve(&grid);

		for (int x = 0; x <= grid.side; x++)
			for (int y = 0; x + y <= grid.side; y++)
				check_balance(&grid, weight, (struct point){ x, y });
		free(weight);
	}
}

/* The paper's quotients, as printed but for its slips, at n = 100 and a threshold of 80. */
static void closed_forms(void **state)
{
	double u = 1.2, r = 0.8, knee = pow(u, 81), head = (1 - r) * (1 - knee * u);
	double finite = (1 - u) * (1 - r) / (head + knee * r * (1 - u) * (1 - pow(r, 19)));
	double idle = (1 - u) * (1 - r) / (head + knee * r * (1 - u));
	double high = idle * ((1 - knee) / (1 - u) * 0.8 + knee / (1 - r) * 0.4);
	double wait = (1 - idle) / (1 - high);
	double held = idle / pow(1 - u, 2) * (knee * u * (81 * u - 82) + u) -
		      idle / pow(1 - r, 2) * r * knee * (81 * r - 82);

	solve_by(closed_form_solve, TWO_LEVELS("3.2mbit"), "rate 8mbit limit 99 excess 80");
	assert_int_equal(p.flow[0].loss.method, METHOD_CLOSED_FORM);
	assert_near(p.flow[0].loss.value, finite * knee * pow(r, 19), DIGITS);
	assert_near(p.flow[1].loss.value, finite * knee * (1 - pow(r, 20)) / (1 - r), DIGITS);
	assert_near(p.band[0].wait.value, wait * 1e-3, DIGITS);
	assert_near(p.band[1].wait.value, (held - (1 - idle) - wait * high) / 0.4 * 1e-3, DIGITS);
}

static void closed_forms_at_their_edges(void **state)
{
	solve_by(closed_form_solve, HEADER "0,,8mbit,exp:1000,1\n", "rate 8mbit limit 8");
	assert_near(p.flow[0].loss.value, 0.1, DIGITS);
	assert_int_equal(p.band[0].wait.method, METHOD_NONE);
	assert_string_equal(solve_by(closed_form_solve, HEADER "0,,1mbit,1000,1\n", "rate 8mbit"),
			    "times on the link are not exponential");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(size_laws),
		cmocka_unit_test(overhead_and_mpu),
		cmocka_unit_test(bursts),
		cmocka_unit_test(one_place),
		cmocka_unit_test(sixteen_strict_bands),
		cmocka_unit_test(tiny_loss_keeps_its_digits),
		cmocka_unit_test(overload_in_a_large_buffer),
		cmocka_unit_test(flood_takes_the_rest),
		cmocka_unit_test(bytes_of_one_size_are_packets),
		cmocka_unit_test(says_why_not),
		cmocka_unit_test(settings_without_effect),
		cmocka_unit_test(grid_balances_every_state),
		cmocka_unit_test(closed_forms),
		cmocka_unit_test(closed_forms_at_their_edges),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
