// SPDX-License-Identifier: GPL-2.0
/*
 * Whatever the solvers call exact must be what the chain of the module's own
 * rules gives. Random settings try both the models and where they are said to apply.
 */
#include <stdlib.h>

#include "chain.h"
#include "given.h"
#include "tc/values.h"
#include "tools/models/models.h"

#define HEADER	"band,color,rate,size,burst\n"
#define CASES	1000	/* of each family */

static char table[1024], words[1024];
static unsigned short seed[3];

#define append(text, ...)	sprintf((text) + strlen(text), __VA_ARGS__)

static int pick(int least, int most)
{
	return least + nrand48(seed) % (most - least + 1);
}

static void agree(const char *what, int index, double exact, double chain, double scale)
{
	if (!(fabs(exact - chain) <= 1e-9 * fabs(chain) + 1e-11 * scale))
		fail_msg("%s %d is %.12g, not %.12g, for %s\n%s", what, index, exact, chain, words,
			 table);
}

static void compare(const struct prediction *exact, const struct prediction *chain, int nr_flows)
{
	for (int i = 0; i < nr_flows; i++) {
		if (exact->flow[i].loss.method)
			agree("loss", i, exact->flow[i].loss.value, chain->flow[i].loss.value, 1);
		agree("throughput", i, exact->flow[i].throughput.value,
		      chain->flow[i].throughput.value, 1e8);
	}
	for (int i = 0; i < TL_BANDS; i++) {
		const struct band_prediction *band = &exact->band[i];

		if (band->queue.method)
			agree("queue", i, band->queue.value, chain->band[i].queue.value, 1);
		if (band->wait.method)
			agree("wait", i, band->wait.value, chain->band[i].wait.value, 1);
	}
	for (u32 i = 0; i < exact->nr_bins; i++)
		agree("occupancy", i, exact->occupancy[i], chain->occupancy[i], 1);
}

/* Returns whether there was anything to compare. */
static bool check_case(void)
{
	const struct scenario *s = given(table, words);
	struct prediction exact, chain;
	bool compared;

	prediction_init(&exact, s->traffic.nr_flows);
	prediction_init(&chain, s->traffic.nr_flows);
	exact_solve(&exact, &s->traffic, &s->config);
	compared = exact.occupancy_method && chain_solve(&chain, &s->traffic, &s->config);
	if (compared)
		compare(&exact, &chain, s->traffic.nr_flows);
	prediction_free(&exact);
	prediction_free(&chain);
	return compared;
}

/* The chances are in percent. */
struct family {
	const char *name, *words;
	int most_limit, bands, colors, flows;
	int own_thresholds, cap, cross, flood, burst, general_size;
};

static bool happens(int percent)
{
	return pick(1, 100) <= percent;
}

static void make_words(const struct family *f)
{
	int limit = pick(1, f->most_limit);

	sprintf(words, "rate 100mbit limit %d bands %d excess %d %s", limit, f->bands,
		pick(0, limit), f->words);
	for (int band = 0; band < f->bands; band++) {
		int committed = pick(limit / 2, limit), excess = pick(0, committed);

		append(words, " band %d ecn off", band);
		if (happens(f->own_thresholds))
			append(words, " committed %d excess %d violate %d", committed, excess,
			       pick(0, excess));
		if (happens(f->cap))
			append(words, " cap %d", pick(1, limit));
		if (happens(f->cross))
			append(words, " cross %d", pick(1, limit));
	}
}

static void make_table(const struct family *f)
{
	const char *size = happens(f->general_size) ? "ge:1000:3" : "exp:1000";

	strcpy(table, HEADER);
	for (int i = pick(f->flows > 1 ? 2 : 1, f->flows); i > 0; i--)
		append(table, "%d,%s,%dmbit,%s,%d\n", pick(0, f->bands - 1),
		       tl_color_names[happens(30) ? 0 : pick(0, f->colors - 1)], pick(5, 90), size,
		       happens(f->burst) ? pick(2, 5) : 1);
	if (happens(f->flood))
		append(table, "%d,%s,flood,%s,1\n", pick(0, f->bands - 1),
		       tl_color_names[pick(1, 2)], size);
}

static void check_family(void **state)
{
	const struct family *f = *state;
	int compared = 0;

	memset(seed, 1, sizeof(seed));
	for (int tries = 0; compared < CASES; tries++) {
		assert_true(tries < 20 * CASES);
		make_words(f);
		make_table(f);
		compared += check_case();
	}
}

static struct family families[] = {
	{ "strict_bands", "", 6, 4, 3, 4, .own_thresholds = 60, .flood = 40 },
	{ "bursts_and_general_sizes", "", 5, 2, 3, 3,
	  .own_thresholds = 50, .flood = 30, .burst = 60, .general_size = 50 },
	{ "weighted_bands", "strict 1 quanta 1000 2000", 4, 3, 2, 3, .cross = 20, .flood = 20 },
	{ "cross", "", 7, 2, 2, 3, .own_thresholds = 40, .cross = 100, .flood = 40 },
	{ "cross_among_three", "", 5, 3, 2, 4,
	  .own_thresholds = 20, .cap = 10, .cross = 60, .flood = 30 },
	{ "overwrite", "mode overwrite", 6, 1, 3, 2,
	  .own_thresholds = 50, .cap = 10, .flood = 30, .burst = 10 },
	{ "overwrite_in_two", "mode overwrite", 4, 2, 2, 3, .cap = 20, .cross = 20, .flood = 20 },
	{ "pushout", "mode pushout", 4, 2, 2, 3, .own_thresholds = 50, .flood = 10 },
	{ "partitions", "fifo", 5, 3, 2, 3,
	  .own_thresholds = 10, .cap = 80, .cross = 5, .flood = 5 },
};

int main(void)
{
	struct CMUnitTest tests[ARRAY_SIZE(families)];

	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		tests[i] = (struct CMUnitTest){
			families[i].name, check_family, .initial_state = &families[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
