// SPDX-License-Identifier: GPL-2.0
/* From a traffic table to a setting in the kernel, and the promise holds. */
#include <sys/mman.h>

#include "poisson.h"

#define FLOWS	3

/* Targets large enough for a short run to see. */
static const double max_loss[FLOWS] = { 0.01, 1, 0.01 };

/* Applies the advice for these flows, and notes what it predicts. Returns the limit. */
static s64 apply_advice(struct poisson_flow flows[FLOWS])
{
	int table = memfd_create("table", 0);
	json_t *advice, *predicted;
	const char *said;

	dprintf(table, "name,band,color,rate,size,burst,max_loss\n");
	for (int i = 0; i < FLOWS; i++) {
		const struct poisson_flow *f = &flows[i];

		dprintf(table, "f%d,%d,%s,%.0fbit,exp:1000,%g,%s\n", i, f->band,
			f->color ? "excess" : "committed", f->load * LINK_RATE, f->burst,
			max_loss[i] < 1 ? "1%" : "");
	}
	said = run("twolevel recommend --least --json --apply dev0 /proc/self/fd/%d rate %.0f",
		   table, LINK_RATE);
	/* A slow link brings a warning of long waits first. */
	advice = json_loads(strchrnul(said, '{'), 0, NULL);
	expect(advice);
	printf("# %s\n", json_string_value(json_object_get(advice, "tc")));
	predicted = json_object_get(advice, "flows");
	for (int i = 0; i < FLOWS; i++)
		expect(!json_unpack(json_array_get(predicted, i), "{s:F}", "loss", &flows[i].loss));
	return json_number_at(advice, "limit");
}

static void close_the_loop(struct poisson_flow flows[FLOWS + 1])
{
	s64 limit;

	/* The helper keeps the handle, which the packets' priorities name. */
	run(ADD);
	limit = apply_advice(flows);
	measure_losses(flows);
	for (int i = 0; i < FLOWS; i++) {
		expect(flows[i].loss <= max_loss[i]);
		expect_near(flows[i].measured, flows[i].loss, flows[i].error);
	}

	/* Even with all of it for committed traffic, half the buffer is too little. */
	run(ADD "rate %.0f limit %lld excess 0", LINK_RATE, limit / 2);
	measure_losses(flows);
	expect(flows[0].measured - flows[0].error > max_loss[0] ||
	       flows[2].measured - flows[2].error > max_loss[2]);
}

TEST(advice_holds_and_half_the_buffer_does_not)
{
	close_the_loop((struct poisson_flow[]){
		{ 0, COMMITTED, 0.3, .burst = 1 }, { 0, EXCESS, 0.6, .burst = 3 },
		{ 1, COMMITTED, 0.4, .burst = 2 }, {}
	});
}
