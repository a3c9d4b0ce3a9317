// SPDX-License-Identifier: GPL-2.0
/* Simulating a table: settle, run plainly, then split for the losses that were too rare. */
#include "simulate.h"
#include "splitting.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define LEAST_LANES		16
#define DEEP_LANES		4	/* each of which holds a full, deep buffer */
#define MOST_LANES		256
#define LANE_PACKETS		300000	/* a shorter lane spends too much on settling */

#define FIRST_SETTLING		1024	/* packets in each lane */
#define MOST_SETTLING		BIT(21)

#define SPLITTING_PER_PACKET	6
#define RAREST			1e-12

static u32 count_lanes(u64 packets, const struct sources *s, const struct tl_config *config)
{
	double held = config->bytes ? config->limit / s->mean_size : config->limit;
	u64 lanes = packets / fmax(LANE_PACKETS, 100 * held);

	if (fills_slowly(s, config) && held * LEAST_LANES > TC_TWOLEVEL_MAX_PACKETS)
		return DEEP_LANES;
	return clamp_t(u64, lanes / LEAST_LANES * LEAST_LANES, LEAST_LANES, MOST_LANES);
}

static void measure_bands(const struct lanes *lanes, struct prediction *out)
{
	for (u32 band = 0; band < TL_BANDS; band++) {
		struct ratio wait = {};

		if (!(lanes->lane->sources->classes & TL_BAND_CLASSES(band)))
			continue;
		for (u32 i = 0; i < lanes->nr; i++) {
			const struct band_tally *t = &lanes->lane[i].link.tally.band[band];

			ratio_add(&wait, t->waited / NSEC_PER_SEC, t->sent);
		}
		out->band[band].wait = ratio_figure(&wait);
		out->band[band].queue = lanes_queue(lanes, band);
	}
}

static void measure_occupancy(const struct lanes *lanes, struct prediction *out)
{
	struct tally sum = {};

	for (const struct lane *lane = lanes->lane; lane < lanes->lane + lanes->nr; lane++) {
		sum.time += lane->link.tally.time;
		for (u32 bin = 0; bin < OCCUPANCY_BINS; bin++)
			sum.occupancy[bin] += lane->link.tally.occupancy[bin];
	}
	link_occupancy(&lanes->lane->link, &sum, METHOD_SIMULATED, out);
}

/* In bit/s for a flood. For any other source it is the share of its bytes that are
 * lost, which has less noise, and cannot make it send more than it offers.
 */
static struct figure measure_bytes(const struct lanes *lanes, u32 index)
{
	struct ratio r = {};

	for (const struct lane *lane = lanes->lane; lane < lanes->lane + lanes->nr; lane++) {
		const struct flow_tally *t = &lane->link.tally.flow[index];

		if (index < lane->sources->nr_finite)
			ratio_add(&r, t->lost_bytes, t->offered_bytes);
		else
			ratio_add(&r, 8 * t->sent_bytes, lane->link.tally.time / NSEC_PER_SEC);
	}
	return ratio_figure(&r);
}

static struct figure throughput_of(const struct flow *flow, struct figure bytes, struct figure loss)
{
	struct figure lost = bytes.value ? bytes : loss;

	if (flow->flood)
		return bytes;
	return (struct figure){
		METHOD_SIMULATED,
		flow->rate * (lost.method == METHOD_BOUND ? 1 : fmax(1 - lost.value, 0)),
		flow->rate * fmax(1 - lost.high, 0), flow->rate * fmax(1 - lost.low, 0),
	};
}

static double peak_multiple(const struct flow *flow)
{
	double peak = 1;

	for (int i = 0; i < flow->nr_spells; i++)
		peak = fmax(peak, flow->spell[i].multiple);
	return peak;
}

/* The packets that one spell may bring beyond the link's rate, with other flows at their peak. */
static double spell_overload(const struct sources *s, const struct tl_config *config)
{
	double over = -8.0 * config->settings.rate, most = 0;

	for (u32 i = 0; i < s->nr_finite; i++)
		over += s->source[i].rate * peak_multiple(s->source[i].flow);
	for (u32 i = 0; i < s->nr_finite; i++) {
		const struct flow *flow = s->source[i].flow;

		for (int k = 0; k < flow->nr_spells; k++) {
			const struct spell *kind = &flow->spell[k];
			double own = flow->rate * kind->multiple;
			double beyond = fmin(over - flow->rate * peak_multiple(flow) + own, own);

			if (kind->multiple > 1)
				most = fmax(most, beyond * kind->duration / 8 / flow->size.mean);
		}
	}
	return most;
}

/* Losses come together: a burst at a time, and the more, the slower the queue moves. */
static double episode_of(const struct sources *s, const struct tl_config *config,
			 const struct figure queue[TL_BANDS])
{
	double burst = 1, held = 1;

	for (u32 i = 0; i < s->nr_finite; i++)
		burst = fmax(burst, s->source[i].flow->burst);
	for (u32 band = 0; band < TL_BANDS; band++)
		held += queue[band].value;
	return 2 * burst - 1 + held + spell_overload(s, config);
}

static struct figure plain_loss(const struct lanes *lanes, u32 index, double episode)
{
	struct figure loss = lanes_loss(lanes, index);
	double offered = 0;

	for (u32 i = 0; i < lanes->nr; i++)
		offered += lanes->lane[i].link.tally.flow[index].offered;
	return loss.value ? loss : unseen_loss(offered, episode);
}

static void measure_losses(const struct lanes *lanes, const struct simulation *how, u64 work,
			   double episode, struct figure *loss, bool may_split)
{
	const struct sources *s = lanes->lane->sources;
	bool *wanted = allocate(s->nr, sizeof(*wanted)), any = false;
	struct splitting splitting = {
		.work = SPLITTING_PER_PACKET * work,
		.rarest = how->for_targets ? 1 : RAREST,
		.episode = episode,
		.wanted = wanted,
		.what = how->for_targets ? NULL : "simulating rare losses",
	};

	for (u32 i = 0; i < s->nr_finite; i++) {
		double target = s->source[i].max_loss;

		loss[i] = plain_loss(lanes, i, episode);
		/* No gauge reads a child. */
		wanted[i] = s->source[i].rate && !is_sharp(loss[i]) &&
			    !flow_has_child(s->source[i].flow, lanes->lane->link.config) &&
			    (!how->for_targets || (target && loss[i].high > target / 4));
		if (wanted[i] && target)
			splitting.rarest = fmin(splitting.rarest, target / 4);
		any |= wanted[i];
	}
	for (u32 i = s->nr_finite; i < s->nr; i++)
		if (s->source[i].flow->contract.cir)
			loss[i] = plain_loss(lanes, i, episode);
	if (any && may_split)
		split(lanes, &splitting, loss);
	free(wanted);
}

int simulate(const struct traffic *traffic, const struct tl_config *config,
	     const struct simulation *how, struct prediction *out, struct tl_error *err)
{
	u64 packets = how->packets ?: SIMULATED_PACKETS, work;
	struct figure queue[TL_BANDS] = {};
	struct sources sources;
	struct figure *loss;
	struct lanes lanes;

	if (packets > MOST_SIMULATED_PACKETS)
		return tl_fail(err, "at most %g packets can be simulated", MOST_SIMULATED_PACKETS);
	prediction_init(out, traffic->nr_flows);
	sources_init(&sources, traffic, config);
	lanes_init(&lanes, count_lanes(packets, &sources, config), &sources, config, how->seed);
	work = (packets + lanes.nr - 1) / lanes.nr;

	lanes_settle(&lanes, max_t(u64, FIRST_SETTLING, work / 128),
		     how->for_targets ? 8 * work : max_t(u64, MOST_SETTLING, work),
		     how->for_targets ? NULL : "settling", queue);
	/* A spell can outlast the runs that settle, and then the first real run serves as one. */
	for (int runs = sources.nr_spelled ? 2 : 1; runs; runs = out->unsettled ? runs - 1 : 0) {
		lanes_run(&lanes, work, how->for_targets ? NULL : "simulating");
		out->unsettled = lanes_unsettled(&lanes, queue);
	}
	measure_bands(&lanes, out);
	measure_occupancy(&lanes, out);
	for (int i = 0; i < traffic->nr_flows; i++) {
		out->flow[i].throughput = measure_bytes(&lanes, sources.of_flow[i]);
		lanes_waits(&lanes, sources.of_flow[i], &out->flow[i]);
	}

	loss = allocate(sources.nr, sizeof(*loss));
	measure_losses(&lanes, how, work, episode_of(&sources, config, queue), loss,
		       !how->plain && !sources.nr_spelled && (how->for_targets || !out->unsettled));
	for (int i = 0; i < traffic->nr_flows; i++) {
		struct flow_prediction *got = &out->flow[i];

		got->loss = loss[sources.of_flow[i]];
		got->throughput = throughput_of(&traffic->flow[i], got->throughput, got->loss);
	}
	if (out->unsettled && !how->for_targets) {
		prediction_free(out);
		prediction_init(out, traffic->nr_flows);
		out->unsettled = true;
	}
	free(loss);
	lanes_free(&lanes);
	sources_free(&sources);
	return 0;
}
