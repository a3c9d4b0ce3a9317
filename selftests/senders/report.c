// SPDX-License-Identifier: GPL-2.0
/*
 * A flow's line has its name, and then these as KEY=VALUE.
 *
 *   packets      how many arrived
 *   loss         in percent
 *   mean, p999, worst    the wait between the two hosts, in ms
 *   gap          the longest time in which nothing arrived, in ms
 *   mbit         Mbit/s of frames that arrived; dscpN and ce are those so marked
 *   goodput      Mbit/s that TCP delivered
 *   connect, rtt TCP's time to connect, and the mean of its round trip, in ms
 *
 * Rates and the round trip leave out the warm-up. What never happened is "none".
 */
#include <stdio.h>

#include "flow.h"

static int ascending(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

static void print_figure(const char *key, double value)
{
	printf(isfinite(value) ? " %s=%.4f" : " %s=none", key, value);
}

void report(const struct run *run, const struct flow *flow)
{
	const struct tally *tally = &flow->tally;
	double mbit = 8e-6 / (run->end - run->warm), waits = 0, bytes = 0;
	size_t count = tally->nr_waits;

	if (count)
		qsort(tally->waits, count, sizeof(*tally->waits), ascending);
	for (size_t i = 0; i < count; i++)
		waits += tally->waits[i];
	printf("%s packets=%zu", flow->is.name, count);
	print_figure("loss", 100 * (1 - tally->arrived / tally->sent));
	print_figure("mean", 1e3 * waits / count);
	print_figure("p999", count ? 1e3 * tally->waits[count - 1 - count / 1000] : NAN);
	print_figure("worst", count ? 1e3 * tally->waits[count - 1] : NAN);
	print_figure("gap", 1e3 * fmax(tally->longest_gap, run->end - tally->last_arrival));
	for (int dscp = 0; dscp < TL_DSCPS; dscp++) {
		bytes += tally->bytes_by_dscp[dscp];
		if (tally->bytes_by_dscp[dscp])
			printf(" dscp%d=%.4f", dscp, mbit * tally->bytes_by_dscp[dscp]);
	}
	print_figure("ce", mbit * tally->bytes_with_ce);
	print_figure("mbit", mbit * bytes);
	if (flow->is.tcp) {
		print_figure("goodput", mbit * flow->payload);
		print_figure("connect",
			     flow->connected ? 1e3 * (flow->connected - flow->connect_began) : NAN);
		print_figure("rtt", 1e3 * flow->rtt_sum / flow->rtt_samples);
	}
	putchar('\n');
}
