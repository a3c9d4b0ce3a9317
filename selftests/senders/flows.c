// SPDX-License-Identifier: GPL-2.0
/*
 * flows WARM_UP SECONDS FLOW...
 *
 * Runs flows (see words.c) from real sockets across the network of rig.sh, and
 * prints a line for each (see report.c).
 */
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/tcp.h>
#include <netinet/udp.h>
#include <poll.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "flow.h"

#define MAX_FLOWS	64
#define TICK		0.02	/* between readings of the taps and of TCP's round trip */
#define QUIET		1	/* seconds without a packet, after which the rest are lost */

static const struct {
	const char *namespace, *ipv4, *ipv6;
} hosts[HOSTS] = {
	[SENDER] = { "/run/netns/sender", "192.0.2.2", "2001:db8:1::2" },
	[RECEIVER] = { "/run/netns/receiver", "198.51.100.2", "2001:db8:2::2" },
};

static char message[ETH_MAX_MTU];

/* The taps' clock. */
static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_REALTIME, &time);
	return time.tv_sec + 1e-9 * time.tv_nsec;
}

static void enter(enum host host)
{
	int namespace = open(hosts[host].namespace, O_RDONLY);

	must(!setns(namespace, CLONE_NEWNET), hosts[host].namespace);
	close(namespace);
}

static void set_option(int socket, int level, int name, int value)
{
	must(!setsockopt(socket, level, name, &value, sizeof(value)), "setsockopt");
}

static int socket_on(enum host host, const struct flow_words *is)
{
	int dsfield = is->dscp << 2 | (is->ect ? IPTOS_ECN_ECT0 : 0), opened;

	enter(host);
	opened = socket(is->ipv6 ? AF_INET6 : AF_INET,
			(is->tcp ? SOCK_STREAM : SOCK_DGRAM) | SOCK_NONBLOCK, 0);
	set_option(opened, SOL_SOCKET, SO_REUSEADDR, 1);
	set_option(opened, is->ipv6 ? SOL_IPV6 : SOL_IP, is->ipv6 ? IPV6_TCLASS : IP_TOS, dsfield);
	return opened;
}

/* Calls bind() or connect() with the address that @flow goes to. */
static int at_destination(typeof(connect) call, int socket, const struct flow *flow, int port)
{
	enum host host = flow->is.download ? SENDER : RECEIVER;
	struct sockaddr_in6 v6 = { AF_INET6, htons(port) };
	struct sockaddr_in v4 = { AF_INET, htons(port) };

	inet_pton(AF_INET, hosts[host].ipv4, &v4.sin_addr);
	inet_pton(AF_INET6, hosts[host].ipv6, &v6.sin6_addr);
	return flow->is.ipv6 ? call(socket, (struct sockaddr *)&v6, sizeof(v6)) :
			       call(socket, (struct sockaddr *)&v4, sizeof(v4));
}

static double exponential(struct flow *flow)
{
	return -log(1 - erand48(flow->seed));
}

static double mean_size(const struct flow_words *is)
{
	double bytes = 0, weights = 0;

	for (int i = 0; i < MAX_SIZES; i++) {
		bytes += is->sizes[i].bytes * is->sizes[i].weight;
		weights += is->sizes[i].weight;
	}
	return is->exponential ?: bytes / weights;
}

static u32 header_bytes(const struct flow_words *is)
{
	return ETH_HLEN + (is->ipv6 ? sizeof(struct ip6_hdr) : sizeof(struct iphdr)) +
	       sizeof(struct udphdr);
}

/* A datagram has room for the time. */
static u32 with_room(const struct flow_words *is, u32 bytes)
{
	return fmax(bytes, header_bytes(is) + sizeof(double));
}

static u32 draw_size(struct flow *flow)
{
	const struct flow_words *is = &flow->is;
	double weights = 0;
	u32 bytes = 0;

	if (is->exponential)
		return is->exponential * exponential(flow);
	for (int i = 0; i < MAX_SIZES && is->sizes[i].bytes; i++) {
		weights += is->sizes[i].weight;
		if (erand48(flow->seed) * weights <= is->sizes[i].weight)
			bytes = is->sizes[i].bytes;
	}
	return with_room(is, bytes);
}

static void open_flow(struct flow *flow, int number)
{
	const struct flow_words *is = &flow->is;

	/* The same arrivals in every run, so that qdiscs can be compared. */
	flow->seed[1] = 1 + number;
	flow->next_size = draw_size(flow);
	flow->in = -1;
	flow->listener = socket_on(is->download ? SENDER : RECEIVER, is);
	must(!at_destination(bind, flow->listener, flow, FIRST_PORT + number), "bind");
	flow->out = socket_on(is->download ? RECEIVER : SENDER, is);
	if (!is->tcp) {
		/* The taps do the counting, so nothing is read. */
		set_option(flow->listener, SOL_SOCKET, SO_RCVBUF, 0);
		must(!at_destination(connect, flow->out, flow, FIRST_PORT + number), "connect");
		return;
	}
	must(!listen(flow->listener, 1), "listen");
	must(!setsockopt(flow->out, SOL_TCP, TCP_CONGESTION, is->tcp, strlen(is->tcp)), is->tcp);
	set_option(flow->out, SOL_TCP, TCP_NOTSENT_LOWAT, 2 * sizeof(message));
	if (is->rate)
		set_option(flow->out, SOL_SOCKET, SO_MAX_PACING_RATE, is->rate);
}

/* Returns the bytes of the frames. What is over the MTU goes as several. */
static u32 send_datagram(struct flow *flow, u32 bytes)
{
	u32 frame = fmin(with_room(&flow->is, bytes), ETH_FRAME_LEN);
	u32 payload = frame - header_bytes(&flow->is), count = flow->is.gso;
	double sent_at = now();

	for (u32 i = 0; i < count; i++)
		memcpy(message + i * payload, &sent_at, sizeof(sent_at));
	if (count > 1)
		set_option(flow->out, SOL_UDP, UDP_SEGMENT, payload);
	/* One that the router could not deliver comes back as an error, and is a loss. */
	must(send(flow->out, message, count * payload, 0) > 0 || errno == EHOSTUNREACH, "send");
	flow->tally.sent += count;
	return count * frame + (bytes > frame ? send_datagram(flow, bytes - frame) : 0);
}

/* Each packet is due as soon as the bucket holds its tokens, except in a rest. */
static void send_greedily(struct flow *flow)
{
	const struct flow_words *is = &flow->is;
	double time = now(), tokens = flow->tokens + (time - flow->counted_at) * is->rate, lack;

	flow->tokens = fmin(tokens, is->bucket) - send_datagram(flow, flow->next_size);
	flow->counted_at = time;
	if (tokens >= is->bucket) {
		/* A full bucket gained nothing while the packet was on its way. */
		flow->counted_at = now();
		flow->hold_until = time + is->hold;
	}
	flow->next_size = draw_size(flow);
	lack = flow->next_size * is->gso - flow->tokens;
	if (lack > 0 && time >= flow->hold_until)
		lack = is->bucket - flow->tokens + 1;
	if (lack > 0)
		flow->due = flow->counted_at + lack / is->rate;
}

static void send_what_is_due(struct flow *flow, int number)
{
	const struct flow_words *is = &flow->is;
	double gap = is->burst * is->gso * mean_size(is) / is->rate;

	if (is->tcp) {
		flow->due = INFINITY;
		flow->connect_began = now();
		must(at_destination(connect, flow->out, flow, FIRST_PORT + number) &&
		     errno == EINPROGRESS, "connect");
	} else if (is->bucket) {
		send_greedily(flow);
	} else {
		do {
			send_datagram(flow, draw_size(flow));
		} while (erand48(flow->seed) * is->burst > 1);
		flow->due += is->steady ? gap : gap * exponential(flow);
	}
}

/* @ready has the sending socket, and then the listener or what it has accepted. */
static void serve_tcp(const struct run *run, struct flow *flow, const struct pollfd ready[2])
{
	if (ready[0].revents & POLLERR) {
		close(flow->out);
		flow->out = -1;
	} else if (ready[0].revents) {
		flow->connected = flow->connected ?: now();
		send(flow->out, message, sizeof(message), MSG_NOSIGNAL);
	}
	if (ready[1].revents && flow->in < 0) {
		flow->in = accept4(flow->listener, NULL, NULL, SOCK_NONBLOCK);
	} else if (ready[1].revents) {
		ssize_t bytes = recv(flow->in, message, sizeof(message), MSG_TRUNC);

		if (bytes > 0 && now() >= run->warm)
			flow->payload += bytes;
	}
}

static void serve_until(const struct run *run, double until)
{
	double left = fmax(until - now(), 0);
	struct timespec wait = { (time_t)left, (long)(1e9 * fmod(left, 1)) };
	struct pollfd ready[MAX_FLOWS][2];

	for (int i = 0; i < run->nr_flows; i++) {
		const struct flow *flow = &run->flows[i];
		int in = flow->in < 0 ? flow->listener : flow->in;

		ready[i][0] = (struct pollfd){ flow->connect_began ? flow->out : -1, POLLOUT };
		ready[i][1] = (struct pollfd){ flow->connect_began ? in : -1, POLLIN };
	}
	if (ppoll(ready[0], 2 * run->nr_flows, &wait, NULL) > 0)
		for (int i = 0; i < run->nr_flows; i++)
			serve_tcp(run, &run->flows[i], ready[i]);
}

static void sample_round_trip(struct flow *flow)
{
	struct tcp_info info;
	socklen_t size = sizeof(info);

	if (flow->connected && !getsockopt(flow->out, SOL_TCP, TCP_INFO, &info, &size)) {
		flow->rtt_sum += 1e-6 * info.tcpi_rtt;
		flow->rtt_samples++;
	}
}

static void send_until_the_end(struct run *run)
{
	double tick = 0;

	while (now() < run->end) {
		struct flow *next = run->flows;
		double time = now();

		for (struct flow *flow = next; flow < run->flows + run->nr_flows; flow++) {
			if (time >= tick && time >= run->warm)
				sample_round_trip(flow);
			if (flow->due < next->due)
				next = flow;
		}
		if (time >= tick) {
			read_taps(run);
			tick = time + TICK;
		}
		if (next->due <= time)
			send_what_is_due(next, next - run->flows);
		else
			serve_until(run, fmin(next->due, run->end));
	}
}

static void stop_and_drain(struct run *run)
{
	const struct linger reset = { .l_onoff = 1 };
	double last = run->end;

	for (int i = 0; i < run->nr_flows; i++) {
		setsockopt(run->flows[i].out, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
		close(run->flows[i].out);
	}
	while (now() < last + QUIET) {
		usleep(1e6 * 5 * TICK);
		read_taps(run);
		for (int i = 0; i < run->nr_flows; i++)
			last = fmax(last, run->flows[i].tally.last_arrival);
	}
}

int main(int argc, char **argv)
{
	static struct flow flows[MAX_FLOWS];
	struct run run = { flows, argc - 3 };

	if (run.nr_flows < 1 || run.nr_flows > MAX_FLOWS)
		errx(EXIT_FAILURE, "usage: flows WARM_UP SECONDS FLOW..., at most %d", MAX_FLOWS);
	for (int i = 0; i < run.nr_flows; i++) {
		parse_flow(argv[i + 3], &flows[i].is);
		open_flow(&flows[i], i);
	}
	/* The virtual clock jumps while a page is fetched from the host. */
	mlockall(MCL_CURRENT);
	prctl(PR_SET_TIMERSLACK, 1);
	for (int host = 0; host < HOSTS; host++) {
		enter(host);
		open_taps(host);
	}

	run.began = now();
	run.warm = run.began + strtod(argv[1], NULL);
	run.end = run.warm + strtod(argv[2], NULL);
	for (int i = 0; i < run.nr_flows; i++) {
		flows[i].due = run.began + flows[i].is.start;
		flows[i].tally.last_arrival = flows[i].due;
	}
	send_until_the_end(&run);
	stop_and_drain(&run);
	close_taps();
	for (int i = 0; i < run.nr_flows; i++)
		report(&run, &flows[i]);
	return 0;
}
