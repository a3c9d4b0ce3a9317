// SPDX-License-Identifier: GPL-2.0
/* A capture's packets, offered at their own times and lengths, and then let drain. */
#include "lane.h"
#include "simulate.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"
#include "tools/traffic/fit.h"

#define PACKETS_PER_REPORT	BIT(16)

struct arrival {
	u64 time;
	u32 len;
	u16 flow, class;
};

struct recording {
	size_t nr, room;
	struct arrival *arrival;
};

/* Its packets come from @recording if there is one, else from the file. */
struct playback {
	struct feed feed;
	struct arrival next;
	u64 count;
	int status;			/* as capture_next() has it */
	const struct recording *recording;
	const struct tl_config *config;
	struct capture *capture;
	int flow_of[TL_MAP_SIZE];
	struct tl_error *err;
};

static int read_arrival(struct playback *p)
{
	struct capture_packet packet;
	int status;

	if (p->recording) {
		if (p->count == p->recording->nr)
			return 0;
		p->next = p->recording->arrival[p->count++];
		return 1;
	}
	status = capture_next(p->capture, &packet, p->err);
	if (status <= 0)
		return status;
	if (p->flow_of[packet.key] < 0)
		return tl_fail(p->err, "the capture has changed while it was read");
	if (++p->count % PACKETS_PER_REPORT == 0)
		progress("replaying", capture_done(p->capture));
	p->next = (struct arrival){
		packet.time, packet.len, p->flow_of[packet.key], p->config->class_of[packet.key],
	};
	return 1;
}

static int open_file(struct playback *p, const struct traffic *traffic,
		     const struct tl_config *config)
{
	p->config = config;
	p->capture = capture_open(traffic->capture, config, p->err);
	capture_flows_by_key(traffic, config, p->flow_of);
	return p->capture ? 1 : -1;
}

static void next_of_capture(struct feed *feed, struct lane *lane)
{
	struct playback *p = (struct playback *)feed;

	if (p->count)
		link_offer(&lane->link, p->next.flow, p->next.class, p->next.len);
	p->status = read_arrival(p);
	feed->due = p->next.time;
}

static void finish(struct lane *lane, const struct traffic *traffic, struct prediction *out)
{
	struct link *link = &lane->link;
	const struct tally *tally = &link->tally;

	while (link->buffer.busy)
		link_advance(link, link->state.free_at);
	/* The last packet's time on the link counts, or the link would seem too fast. */
	link_advance(link, fmax(link->state.now, link->state.free_at));
	link_close_tally(link);

	prediction_init(out, traffic->nr_flows);
	if (!tally->time)
		return;
	for (int i = 0; i < traffic->nr_flows; i++) {
		const struct flow_tally *flow = &tally->flow[i];
		u32 band = traffic->flow[i].band;
		const struct band_tally *t = &tally->band[band];

		out->flow[i].loss = figure_of(METHOD_REPLAY, flow->lost / fmax(flow->offered, 1));
		/* That none was lost is a count, but it shows no more than this. */
		if (!flow->lost)
			out->flow[i].loss.high = unseen_loss(flow->offered, 1).high;
		out->flow[i].throughput = figure_of(METHOD_REPLAY, 8 * flow->sent_bytes *
						    NSEC_PER_SEC / tally->time);
		lanes_waits(&(struct lanes){ lane, 1 }, i, &out->flow[i]);
		out->band[band].queue = figure_of(METHOD_REPLAY, t->stayed / tally->time);
		if (t->sent)
			out->band[band].wait = figure_of(METHOD_REPLAY,
							 t->waited / t->sent / NSEC_PER_SEC);
	}
	link_occupancy(link, tally, METHOD_REPLAY, out);
}

int replay(const struct traffic *traffic, const struct tl_config *config,
	   const struct recording *recording, struct prediction *out, struct tl_error *err)
{
	struct lane lane = {};
	struct playback *p = lane_add_feed(&lane, sizeof(*p), next_of_capture, AT_ONCE);
	int status;

	link_init(&lane.link, config, traffic->nr_flows);
	p->recording = recording;
	p->err = err;
	p->status = recording ? 1 : open_file(p, traffic, config);
	while (p->status > 0)
		lane_step(&lane);
	status = p->status;
	if (!status)
		finish(&lane, traffic, out);
	if (p->capture)
		capture_close(p->capture);
	lane_free(&lane);
	return status;
}

static int record(struct recording *r, struct arrival arrival, struct tl_error *err)
{
	if (r->nr == MOST_RECORDED)
		return tl_fail(err, "a search replays at most %d packets: keep the busiest part",
			       MOST_RECORDED);
	if (r->nr == r->room) {
		r->room = 2 * r->room + 1024;
		r->arrival = resize(r->arrival, r->room * sizeof(arrival));
	}
	r->arrival[r->nr++] = arrival;
	return 1;
}

struct recording *recording_read(const struct traffic *traffic, const struct tl_config *config,
				 struct tl_error *err)
{
	struct recording *recording = allocate(1, sizeof(*recording));
	struct playback p = { .err = err };
	int status = open_file(&p, traffic, config);

	while (status > 0 && (status = read_arrival(&p)) > 0)
		status = record(recording, p.next, err);
	if (p.capture)
		capture_close(p.capture);
	if (!status)
		return recording;
	recording_free(recording);
	return NULL;
}

void recording_free(struct recording *recording)
{
	if (recording)
		free(recording->arrival);
	free(recording);
}
