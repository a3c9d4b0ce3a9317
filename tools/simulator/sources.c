// SPDX-License-Identifier: GPL-2.0
#include "sources.h"
#include "tools/base/memory.h"

static bool are_alike(const struct flow *a, const struct flow *b)
{
	if (a->size.mean != b->size.mean || a->band != b->band || a->color != b->color ||
	    a->flood || b->flood || a->burst != b->burst || a->size.scv != b->size.scv ||
	    a->size.nr_mix != b->size.nr_mix || a->nr_spells || b->nr_spells)
		return false;
	for (int i = 0; i < a->size.nr_mix; i++)
		if (a->size.mix[i].bytes != b->size.mix[i].bytes ||
		    a->size.mix[i].share != b->size.mix[i].share)
			return false;
	return true;
}

static void source_init(struct source *source, const struct flow *flow)
{
	const struct size_law *law = &flow->size;
	double below = 0;

	source->flow = flow;
	source->class = TL_CLASS(flow->band, flow->color);
	source->burst_goes_on = 1 - 1 / flow->burst;
	source->not_empty = 2 / (law->scv + 1);
	source->large = large_size(law);
	source->small = law->nr_mix ? law->mean : law->mean / 8;
	for (int i = 0; i < law->nr_mix; i++) {
		below += law->mix[i].share;
		source->size_below[i] = below;
		source->small = fmin(source->small, law->mix[i].bytes);
	}
}

/* A child gives each flow a share of its own. */
static void add_flow(struct sources *s, const struct traffic *traffic, int index, u32 children)
{
	const struct flow *flow = &traffic->flow[index];
	struct source *source = s->source;

	while (source->flow && (children & BIT(flow->band) || !are_alike(source->flow, flow)))
		source++;
	if (!source->flow) {
		source_init(source, flow);
		s->nr++;
	}
	source->rate += flow->rate;
	source->share += flow->nr_spells ? 0 : flow_packet_rate(flow) / flow->burst;
	s->nr_spelled += flow->nr_spells && !flow->flood;
	if (flow->max_loss && (!source->max_loss || flow->max_loss < source->max_loss))
		source->max_loss = flow->max_loss;
	s->of_flow[index] = source - s->source;
}

/* A flood sends at every departure. So that a step of the simulation stays short
 * however little else comes, bursts of nothing make up the number.
 */
static void share_bursts(struct sources *s, const struct tl_config *config)
{
	double bursts = 0, packets = 0, bytes = 0, below = 0;

	for (u32 i = 0; i < s->nr; i++) {
		const struct source *source = &s->source[i];
		double rate = source->flow->flood ? config->settings.rate : source->rate / 8;

		bursts += source->share;
		packets += rate / source->flow->size.mean;
		bytes += rate;
	}
	if (s->nr > s->nr_finite || (!bursts && !s->nr_spelled))
		bursts = fmax(bursts, packets ? packets / 4 : 1);
	s->mean_size = packets ? bytes / packets : 1;
	s->burst_gap = NSEC_PER_SEC / bursts;
	for (u32 i = 0; i < s->nr_finite; i++) {
		s->source[i].share /= bursts ?: 1;
		below += s->source[i].share;
		s->share_below[i] = below;
	}
}

void sources_init(struct sources *s, const struct traffic *traffic, const struct tl_config *config)
{
	*s = (struct sources){
		.source = allocate(traffic->nr_flows, sizeof(*s->source)),
		.of_flow = allocate(traffic->nr_flows, sizeof(*s->of_flow)),
		.share_below = allocate(traffic->nr_flows, sizeof(*s->share_below)),
	};
	for (int i = 0; i < traffic->nr_flows; i++) {
		s->classes |= flow_classes(&traffic->flow[i], &config->settings);
		if (!traffic->flow[i].flood)
			add_flow(s, traffic, i, config->children);
	}
	s->nr_finite = s->nr;
	for (int i = 0; i < traffic->nr_flows; i++)
		if (traffic->flow[i].flood)
			add_flow(s, traffic, i, config->children);
	share_bursts(s, config);
}

void sources_free(struct sources *s)
{
	free(s->source);
	free(s->of_flow);
	free(s->share_below);
}
