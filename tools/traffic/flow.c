// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>

#include "flow.h"
#include "tools/capture/capture.h"

void traffic_free(struct traffic *traffic)
{
	for (int i = 0; i < traffic->nr_flows; i++)
		free(traffic->flow[i].name);
	free(traffic->flow);
	capture_free(traffic->capture);
	*traffic = (struct traffic){};
}

void size_law_finish_mix(struct size_law *law)
{
	double weight = 0;

	law->mean = 0;
	law->scv = 0;
	for (int i = 0; i < law->nr_mix; i++)
		weight += law->mix[i].share;
	for (int i = 0; i < law->nr_mix; i++) {
		law->mix[i].share /= weight;
		law->mean += law->mix[i].share * law->mix[i].bytes;
	}
	for (int i = 0; i < law->nr_mix; i++) {
		double deviation = law->mix[i].bytes / law->mean - 1;

		law->scv += law->mix[i].share * deviation * deviation;
	}
}

u32 class_of_dscp(const struct tl_config *config, u32 dscp)
{
	bool reads_dscp = config->settings.classify == TC_TWOLEVEL_CLASSIFY_DSCP;

	return config->class_of[reads_dscp ? dscp : TL_KEY_FALLBACK + dscp];
}

u64 flow_classes(const struct flow *flow, const struct tl_settings *settings)
{
	const struct tl_band_settings *b = &settings->band[flow->band];
	u32 best = b->cir && !b->aware ? TC_TWOLEVEL_COMMITTED : flow->color;
	u32 worst = b->eir ? TC_TWOLEVEL_VIOLATE : b->cir ? TC_TWOLEVEL_EXCESS : flow->color;
	u64 classes = 0;

	for (u32 color = best; color <= max(best, worst); color++)
		classes |= BIT_ULL(TL_CLASS(flow->band, color));
	return classes;
}

double large_size(const struct size_law *law)
{
	double large = law->nr_mix ? 0 : law->mean * (law->scv + 1) / 2;

	for (int i = 0; i < law->nr_mix; i++)
		large = fmax(large, law->mix[i].bytes);
	return large;
}

static double framed(double bytes, u32 framing)
{
	if (framing == TC_TWOLEVEL_FRAMING_ATM)
		return ceil(bytes / 48) * 53;
	return framing == TC_TWOLEVEL_FRAMING_PTM ? bytes + ceil(bytes / 64) : bytes;
}

/* In bytes on the link. A generalised exponential size is 0, or else exponential,
 * and what an exponential one has above any floor is exponential again.
 */
struct service service_of(const struct size_law *law, const struct tl_settings *settings)
{
	double overhead = settings->overhead, mpu = settings->mpu;
	struct service s = { .nr_fixed = law->nr_mix ?: 1 };
	double chance = 2 / (law->scv + 1);

	for (int i = 0; i < law->nr_mix; i++) {
		s.fixed[i].time = framed(fmax(law->mix[i].bytes + overhead, fmax(mpu, 1)),
					 settings->framing);
		s.fixed[i].share = law->mix[i].share;
	}
	if (!law->nr_mix) {
		double stretch = framed(192, settings->framing) / 192;

		s.fixed[0].time = fmax(overhead, mpu);
		s.fixed[0].share = 1;
		s.tail_mean = law->mean / chance;
		s.tail_chance = chance * exp((overhead - s.fixed[0].time) / s.tail_mean);
		/* Near enough for a load: cells are a steady share, and the last is half full. */
		s.fixed[0].time += settings->framing == TC_TWOLEVEL_FRAMING_ATM ? 24 : 0;
		s.fixed[0].time *= stretch;
		s.tail_mean *= stretch;
	}
	return s;
}

double service_mean(const struct service *service)
{
	double mean = service->tail_chance * service->tail_mean;

	for (int i = 0; i < service->nr_fixed; i++)
		mean += service->fixed[i].share * service->fixed[i].time;
	return mean;
}

double wire_rate(const struct flow *flow, const struct tl_settings *settings)
{
	struct service bytes = service_of(&flow->size, settings);

	return 8 * flow_packet_rate(flow) * service_mean(&bytes);
}

struct load traffic_load(const struct traffic *traffic, const struct tl_settings *settings)
{
	struct load load = {};

	for_each_flow(f, traffic) {
		struct flow known = *f;
		double share;

		known.rate = f->sold ? f->contract.cir : f->rate;
		share = settings->rate ? wire_rate(&known, settings) / 8 / settings->rate : 0;
		load.all += share;
		load.committed += f->sold || f->color == TC_TWOLEVEL_COMMITTED ? share : 0;
		load.floods += f->flood;
	}
	return load;
}

bool flow_has_child(const struct flow *flow, const struct tl_config *config)
{
	return config->children & BIT(flow->band) &&
	       flow_classes(flow, &config->settings) & ~classes_of_color(TC_TWOLEVEL_COMMITTED);
}
