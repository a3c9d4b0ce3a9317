// SPDX-License-Identifier: GPL-2.0
/*
 * A FIFO of limit L admits a packet if the one that it admitted L before has
 * started to leave. So each needs only a ring of its last L starting times.
 */
#include "fifos.h"
#include "tools/base/memory.h"
#include "tools/base/random.h"

#define RING_START(index)	((8U << (index)) - 8)

const double fifo_loads[FIFO_LOADS] = {
	0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02,
};

struct fifo {
	double free_at;		/* or, if it is poured into, the packets that it holds */
	double lost;
	u64 oldest;		/* in its ring */
};

/* Those of one load. A packet that finds all of them idle leaves at once, and is in no ring. */
struct link_speed {
	double byte_time;
	double lone_free_at, all_free_at;
	struct fifo fifo[FIFO_LIMITS];
};

struct fifos {
	double offered;
	struct link_speed speed[FIFO_LOADS];
	double starts[FIFO_LOADS][RING_START(FIFO_LIMITS)];
};

struct fifos *fifos_new(double rate)
{
	struct fifos *fifos = allocate(1, sizeof(*fifos));

	for (int load = 0; load < FIFO_LOADS; load++)
		fifos->speed[load].byte_time = fifo_loads[load] / rate;
	return fifos;
}

void fifos_offer(struct fifos *fifos, double time, double len)
{
	fifos->offered++;
	for (int load = 0; load < FIFO_LOADS; load++) {
		struct link_speed *speed = &fifos->speed[load];
		double service = len * speed->byte_time, all_free_at = speed->all_free_at;
		double earliest = max(time, speed->lone_free_at);

		if (time >= all_free_at) {
			speed->lone_free_at = time + service;
			speed->all_free_at = time + service;
			continue;
		}
		for (int limit = 0; limit < FIFO_LIMITS; limit++) {
			struct fifo *fifo = &speed->fifo[limit];
			double *start = &fifos->starts[load][RING_START(limit) + fifo->oldest];

			if (*start > time) {
				fifo->lost++;
				continue;
			}
			*start = max(earliest, fifo->free_at);
			fifo->free_at = *start + service;
			if (++fifo->oldest == fifo_limit(load, limit))
				fifo->oldest = 0;
			all_free_at = max(all_free_at, fifo->free_at);
		}
		speed->all_free_at = all_free_at;
	}
}

void fifos_pour(struct fifos *fifos, double packets, double served)
{
	fifos->offered += packets;
	for (int load = 0; load < FIFO_LOADS; load++) {
		for (int limit = 0; limit < FIFO_LIMITS; limit++) {
			struct fifo *fifo = &fifos->speed[load].fifo[limit];
			double held = max(fifo->free_at + packets - served / fifo_loads[load], 0.0);

			fifo->free_at = min_t(double, held, fifo_limit(load, limit));
			fifo->lost += held - fifo->free_at;
		}
	}
}

void fifos_losses(const struct fifos *fifos, struct losses *losses)
{
	for (int load = 0; load < FIFO_LOADS; load++)
		for (int limit = 0; limit < FIFO_LIMITS; limit++)
			losses->at[load][limit] = fifos->speed[load].fifo[limit].lost /
						  fifos->offered;
}

static double draw_size(const struct size_law *law, u64 *random)
{
	double left = random_uniform(random);
	int i = 0;

	while (i < law->nr_mix - 1 && (left -= law->mix[i].share) >= 0)
		i++;
	return law->mix[i].bytes;
}

/* Time is in mean gaps between packets. */
static void offer_bursts(struct fifos *fifos, const struct flow *flow, u64 packets, u64 *random)
{
	for (double time = 0; packets; packets--) {
		if (random_uniform(random) * flow->burst < 1)
			time += flow->burst * random_exponential(random);
		fifos_offer(fifos, time, draw_size(&flow->size, random));
	}
}

static const struct spell *draw_spell(const struct flow *flow, u64 *random)
{
	const struct spell *spell = flow->spell, *last = spell + flow->nr_spells - 1;
	double left = 0;

	for (const struct spell *s = spell; s <= last; s++)
		left += s->share / s->duration;
	left *= random_uniform(random);
	while (spell < last && (left -= spell->share / spell->duration) >= 0)
		spell++;
	return spell;
}

static void offer_spells(struct fifos *fifos, const struct flow *flow, u64 packets, u64 *random)
{
	double start = 0, due = 0;	/* the next packet, in packets since the start */

	while (packets) {
		const struct spell *spell = draw_spell(flow, random);
		double span = spell->duration * flow_packet_rate(flow) * random_exponential(random);

		for (; packets && due < span * spell->multiple; due++, packets--)
			fifos_offer(fifos, start + due / spell->multiple,
				    draw_size(&flow->size, random));
		due -= span * spell->multiple;
		start += span;
	}
}

void fifos_simulate(const struct flow *flow, u64 packets, u64 *random, struct losses *losses)
{
	struct fifos *fifos = fifos_new(flow->size.mean);

	(flow->nr_spells ? offer_spells : offer_bursts)(fifos, flow, packets, random);
	fifos_losses(fifos, losses);
	free(fifos);
}
