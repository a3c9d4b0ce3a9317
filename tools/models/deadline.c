// SPDX-License-Identifier: GPL-2.0
/*
 * Would a deadline act? The solvers know of none, so theirs is the answer only if not.
 *
 * A packet waits longer than D only if the packets that it finds, and those that
 * come within D and may overtake it, bring more than D of work. Chernoff's bound
 * on that is tried at many tilts. All of it is in logarithms.
 */
#include "system.h"

#define NEGLIGIBLE	(-34.5)		/* a chance of 1e-15 */

/* Of exp(@tilt x a packet's time on the link), the mean. */
static double service_moment(const struct service *s, double tilt)
{
	double longest = 0, sum = 0, tail = tilt * s->tail_mean;

	if (tail >= 1)
		return INFINITY;
	for (int i = 0; i < s->nr_fixed; i++)
		longest = fmax(longest, s->fixed[i].time);
	for (int i = 0; i < s->nr_fixed; i++)
		sum += s->fixed[i].share * exp(tilt * (s->fixed[i].time - longest));
	return tilt * longest + log(sum * (1 + s->tail_chance * tail / (1 - tail)));
}

/* The same for a burst of @s, given that of a packet. */
static double burst_moment(const struct stream *s, double packet)
{
	double more = s->burst > 1 ? (1 - 1 / s->burst) * exp(packet) : 0;

	return more < 1 ? packet - log(s->burst * (1 - more)) : INFINITY;
}

static bool may_overtake(const struct system *sys, const struct stream *s, const struct stream *own)
{
	if (s->band == own->band)
		return sys->standby_limit && s->color < own->color;
	return !sys->fifo && (s->band < own->band || own->band >= sys->nr_strict);
}

/* Those ahead are one on the link, and what @own finds and brings, up to @most in all. */
static double ahead_moment(const struct system *sys, const struct stream *own, double packet)
{
	u32 most = sys->standby_limit ?: own->threshold;
	double largest = -INFINITY;

	for (u32 found = 0; found < most && !own->flood; found++)
		if (sys->occupancy[found])
			largest = max(largest, log(sys->occupancy[found]) + found * packet);
	if (isinf(largest))
		return most * packet;
	return fmin(most * packet, largest + log(most) + burst_moment(own, packet));
}

static bool is_timely(const struct system *sys, const struct stream *own, double deadline)
{
	for (int step = -32; step <= 12; step++) {
		double tilt = exp2(step / 2.0), packet = service_moment(&sys->service, tilt);
		double chance = -tilt * deadline;

		for_each_stream(s, sys)
			if (may_overtake(sys, s, own))
				chance += s->flood ? INFINITY : s->rate / s->burst * deadline *
								expm1(burst_moment(s, packet));
		if (chance < NEGLIGIBLE && chance + ahead_moment(sys, own, packet) < NEGLIGIBLE)
			return true;
	}
	return false;
}

const char *why_late(const struct system *sys, const struct tl_config *config)
{
	u32 checks = 0;

	for_each_stream(s, sys) {
		u32 deadline = config->band[s->band].deadline;

		/* A late committed packet comes before only those that are not committed. */
		if (deadline == TL_OFF || sys->colors == BIT(TC_TWOLEVEL_COMMITTED))
			continue;
		if (100.0 * ++checks * (sys->nr_streams + sys->limit) > MAX_WORK)
			return TOO_MUCH_WORK;
		if (!is_timely(sys, s, deadline / 1e6 / sys->seconds))
			return "the deadline acts, and no model has one";
	}
	return NULL;
}
