// SPDX-License-Identifier: GPL-2.0
/* The first of the unit tests' worst cases, through the module and real children. */
#include "poisson.h"
#include "request.h"
#include "selftests/unit/worst.h"

#define SEEDS		16
#define ARRIVALS	1200

/* Seconds that a timer may be late. */
#define TIMER_SLACK	(is_clock_virtual() ? 0.001 : 0.005)

static struct worst worst;

static void set_up(void)
{
	run("tc qdisc replace dev dev0 root pfifo");
	run(ADD "monitor %s", worst.words);
	for (int band = 0; band < worst.bands; band++)
		if (worst.band[band].child)
			run(GRAFT "%s", band + 1, band % 2 ? "pfifo limit 50" : "fq_codel");
}

/* Returns how many were within their contracts. */
static u64 send_arrivals(void)
{
	double start = clock_seconds();
	u64 committed = 0;

	for (int i = 0; i < worst.nr_arrivals; i++) {
		const struct worst_arrival *a = &worst.arrival[i];

		sleep_until(start + a->time);
		send_packet(in(a->band, a->color), .len = a->len);
		committed += a->color == COMMITTED;
	}
	sleep_until(clock_seconds() + worst.band[worst.bands - 1].bound + TIMER_SLACK);
	return committed;
}

TEST(no_committed_packet_is_lost_or_late)
{
	u64 meant = 0, delivered = 0;
	double nearest = 0;

	listen_on("lo");
	for (unsigned int seed = 0; seed < SEEDS; seed++) {
		worst_build(&worst, seed, LINK_RATE / 8, ARRIVALS);
		set_up();
		meant += send_arrivals();
		for (int band = 0; band < worst.bands; band++) {
			struct tc_twolevel_counters c = counters(band, COMMITTED);
			double wait = c.wait_peak_ns / 1e9, bound = worst.band[band].bound;

			trying("seed %u, band %d waits %g s, bound %g: %s", seed, band, wait, bound,
			       worst.words);
			expect_equal(c.sent_packets, c.offered_packets);
			expect(wait <= bound + TIMER_SLACK);
			delivered += c.sent_packets;
			nearest = fmax(nearest, wait / bound);
		}
	}
	printf("# %llu committed packets; the longest wait is %.3f of its bound\n", delivered,
	       nearest);
	/* One that is sent a little late may cost the next its tokens. */
	expect(delivered > 0.9 * meant);
	expect(nearest > 0.8);
}
