// SPDX-License-Identifier: GPL-2.0
/* Reducing traffic and settings to a system, and dropping the settings that have no effect. */
#include "system.h"
#include "tools/base/memory.h"

static bool is_close(double a, double b)
{
	return fabs(a - b) <= 1e-12 * a;
}

static bool is_same_law(const struct size_law *a, const struct size_law *b)
{
	if (a->nr_mix != b->nr_mix)
		return false;
	for (int i = 0; i < a->nr_mix; i++)
		if (a->mix[i].bytes != b->mix[i].bytes ||
		    !is_close(a->mix[i].share, b->mix[i].share))
			return false;
	return a->nr_mix || (is_close(a->mean, b->mean) && is_close(a->scv, b->scv));
}

static void set_service(struct system *sys, const struct size_law *law, const struct tl_settings *s)
{
	struct service *service = &sys->service;
	double mean;

	*service = service_of(law, s);
	mean = service_mean(service);
	for (int i = 0; i < service->nr_fixed; i++)
		service->fixed[i].time /= mean;
	service->tail_mean /= mean;
	sys->seconds = mean / (double)s->rate;
}

static int add_flow(struct system *sys, const struct flow *flow, const struct tl_config *config)
{
	const struct tl_band_config *band = &config->band[flow->band];
	u32 threshold = band->threshold[flow->color] / sys->room;
	u32 cap = min(band->cap[flow->color] / sys->room, threshold);
	struct stream *s = sys->stream, *end = s + sys->nr_streams;
	double burst = flow->flood ? 1 : flow->burst;

	if (!cap)
		return -1;
	while (s < end && !(s->band == flow->band && s->color == flow->color &&
			    s->flood == flow->flood && s->burst == burst))
		s++;
	if (s == end) {
		*s = (struct stream){
			.band = flow->band, .color = flow->color, .threshold = threshold,
			.cap = cap, .flood = flow->flood, .burst = burst,
		};
		sys->nr_streams++;
		sys->bands |= BIT(s->band);
		sys->colors |= BIT(s->color);
	}
	s->rate += flow->flood ? 1 : flow_packet_rate(flow) * sys->seconds;
	return s - sys->stream;
}

static bool is_one(u32 set)
{
	return !(set & (set - 1));
}

/* The cap of a band that has the buffer to itself is just a threshold. */
static void set_caps(struct system *sys)
{
	for_each_stream(s, sys) {
		if (is_one(sys->bands))
			s->threshold = s->cap;
		sys->capped |= s->cap < s->threshold;
	}
}

/* Marks the streams that a cross of @band can shut out before their threshold does. */
static bool mark_crossed(struct system *sys, u32 band, u32 cross)
{
	u32 flood = flood_level(sys);
	bool reached = false, marked = false;

	for_each_stream(s, sys)
		reached |= s->band == band && s->color == TC_TWOLEVEL_COMMITTED &&
			   s->threshold >= cross && s->threshold > flood;
	for_each_stream(s, sys) {
		if (reached && s->band < band && s->color != TC_TWOLEVEL_COMMITTED &&
		    s->threshold > cross) {
			s->crossed = true;
			marked = true;
		}
	}
	return marked;
}

static const char *set_cross(struct system *sys, const struct tl_config *config)
{
	for (u32 band = 0; band < TL_BANDS; band++) {
		u32 level = config->band[band].cross, cross = (level - 1) / sys->room + 1;

		if (level == TL_OFF || !mark_crossed(sys, band, cross))
			continue;
		if (sys->cross != TL_OFF)
			return "two bands have a cross";
		sys->cross = cross;
		sys->cross_band = band;
	}
	return NULL;
}

static const char *set_mode(struct system *sys, const struct tl_config *config)
{
	u32 mode = config->settings.mode;

	if (mode == TC_TWOLEVEL_MODE_PUSHOUT && !is_one(sys->colors))
		return "what pushout evicts depends on the order of the queue";
	if (mode != TC_TWOLEVEL_MODE_OVERWRITE || sys->colors <= BIT(TC_TWOLEVEL_COMMITTED))
		return NULL;
	if (!is_one(sys->bands))
		return "overwrite is exact in one band only";
	if (config->band[sys->stream->band].cap[TC_TWOLEVEL_COMMITTED] != TL_OFF)
		return "overwrite is not exact with a cap";
	sys->standby_limit = config->band[sys->stream->band].threshold[TC_TWOLEVEL_COMMITTED] /
			     sys->room;
	return NULL;
}

#define QDISC(name)	BIT(TCA_TWOLEVEL_##name)
#define BAND(name)	BIT(TCA_TWOLEVEL_BAND_##name)

/* A word that is not listed here has not been thought about, so it is simulated. */
const char *why_unknown(const struct traffic *traffic, const struct tl_config *config)
{
	const struct tl_settings *s = &config->settings;
	const u32 known = QDISC(LIMIT) | QDISC(BANDS) | QDISC(STRICT) | QDISC(QUANTA) |
			  QDISC(FIFO) | QDISC(MODE) | QDISC(COMMITTED) | QDISC(EXCESS) |
			  QDISC(VIOLATE) | QDISC(ECN) | QDISC(RATE) | QDISC(OVERHEAD) | QDISC(MPU) |
			  QDISC(CLASSIFY) | QDISC(MARK_MASK) | QDISC(MAP) | QDISC(SPLIT_GSO) |
			  QDISC(MONITOR) | QDISC(DEADLINE) | QDISC(FRAMING) | QDISC(WASH);
	const u32 known_in_band = BAND(COMMITTED) | BAND(EXCESS) | BAND(VIOLATE) | BAND(ECN) |
				  BAND(CAP) | BAND(CROSS) | BAND(CIR) | BAND(CBS) | BAND(EIR) |
				  BAND(EBS) | BAND(AWARE) | BAND(REMARK) | BAND(DEADLINE) |
				  BAND(CIR_SHARE) | BAND(EIR_SHARE);
	u32 unknown = s->named & ~known;

	for (u32 band = 0; band < TL_BANDS; band++)
		unknown |= s->band[band].named & ~known_in_band;
	for_each_flow(f, traffic) {
		if (f->nr_spells)
			return "a flow comes in spells";
		if (s->band[f->band].cir)
			return "a meter sets the colors";
		if (flow_has_child(f, config))
			return "a child holds some of the packets";
		if (s->framing && !f->size.nr_mix)
			return "atm and ptm make exponential sizes whole cells";
	}
	return unknown ? "no model knows of one of the settings" : NULL;
}

static const char *check_flows(const struct traffic *traffic, const struct tl_config *config)
{
	const struct size_law *law = &traffic->flow->size;

	for (int i = 0; i < traffic->nr_flows; i++)
		if (!is_same_law(law, &traffic->flow[i].size))
			return "the flows' sizes differ";
	return config->bytes && law->nr_mix != 1 ? "the limit is in bytes, and sizes vary" : NULL;
}

const char *system_init(struct system *sys, const struct traffic *traffic,
			const struct tl_config *config)
{
	const char *why = why_unknown(traffic, config) ?: check_flows(traffic, config);
	const struct size_law *law = &traffic->flow->size;

	*sys = (struct system){ .fifo = config->settings.fifo, .cross = TL_OFF };
	if (why)
		return why;
	set_service(sys, law, &config->settings);
	sys->room = config->bytes ? law->mix[0].bytes : 1;
	sys->limit = config->limit / sys->room;
	if (sys->limit > TC_TWOLEVEL_MAX_PACKETS)
		return TOO_MUCH_WORK;
	if (!(sys->seconds > 0))
		return TOO_EXTREME;
	sys->occupancy = allocate(sys->limit + 1, sizeof(*sys->occupancy));
	for (int band = 0; band < TL_BANDS; band++) {
		sys->queue[band] = NAN;
		if (!sys->fifo && band == sys->nr_strict && !config->band[band].quantum)
			sys->nr_strict++;
	}

	sys->stream = allocate(traffic->nr_flows, sizeof(*sys->stream));
	sys->stream_of = allocate(traffic->nr_flows, sizeof(*sys->stream_of));
	for (int i = 0; i < traffic->nr_flows; i++)
		sys->stream_of[i] = add_flow(sys, &traffic->flow[i], config);
	set_caps(sys);
	return set_mode(sys, config) ?: set_cross(sys, config);
}

void system_report(const struct system *sys, const struct traffic *traffic, enum method method,
		   struct prediction *p)
{
	for (int i = 0; i < traffic->nr_flows; i++) {
		int index = sys->stream_of[i];
		const struct stream *s = index < 0 ? NULL : &sys->stream[index];
		const struct flow *flow = &traffic->flow[i];
		double offered = flow->flood ? 8 * flow->size.mean / sys->seconds : flow->rate;
		double loss = s ? fmin(s->loss, 1) : 1;

		p->flow[i].throughput = figure_of(method, s ? offered * s->sent / s->rate : 0);
		if (!flow->flood)
			p->flow[i].loss = figure_of(method, loss < LEAST_SHARE ? 0 : loss);
	}
	free(p->occupancy);
	p->occupancy_method = method;
	p->nr_bins = sys->limit + 1;
	p->bin_width = sys->room;
	p->occupancy = allocate(p->nr_bins, sizeof(*p->occupancy));
	memcpy(p->occupancy, sys->occupancy, p->nr_bins * sizeof(*p->occupancy));
}

void system_free(struct system *sys)
{
	free(sys->stream);
	free(sys->stream_of);
	free(sys->occupancy);
}

const char *why_not_markov(const struct system *sys)
{
	if (sys->service.tail_chance != 1 || sys->service.fixed[0].time)
		return "times on the link are not exponential";
	for_each_stream(s, sys)
		if (s->burst != 1)
			return "packets come in bursts";
	return NULL;
}

u32 flood_level(const struct system *sys)
{
	u32 level = 0;

	for_each_stream(s, sys)
		if (s->flood)
			level = max(level, s->threshold);
	return level;
}

void feed_floods(struct system *sys, double sent)
{
	u32 level = flood_level(sys);
	double flows = 0;

	for_each_stream(s, sys)
		flows += s->flood && s->threshold == level ? s->rate : 0;
	for_each_stream(s, sys)
		if (s->flood)
			s->sent = s->threshold == level ? sent * s->rate / flows : 0;
}

void scale_weights(double *weight, size_t count, double factor)
{
	for (size_t i = 0; i < count; i++)
		weight[i] = flush_tiny(weight[i] * factor);
}

double sum_weights(const double *weight, size_t first, size_t end)
{
	double sum = 0;

	while (first < end)
		sum += weight[first++];
	return sum;
}
