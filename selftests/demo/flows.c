// SPDX-License-Identifier: GPL-2.0
/*
 * flows SECONDS DSCP:BITS_PER_SECOND:FRAME_BYTES...
 *
 * Sends Poisson flows of UDP from the namespace "sender" to "receiver", and
 * prints a line for each: loss in percent, mean delay in ms, and Mbit/s received.
 */
#include <err.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tools/base/terminal.h"
#include "tools/netlink/totals.h"

#define RECEIVER	"198.51.100.2"
#define PORT		9000
#define HEADERS		42	/* Ethernet, IPv4 and UDP */
#define MAX_FLOWS	8
#define DRAIN_SECONDS	2

static struct udp_flow {
	int socket, frame_bytes;
	double gap, due;	/* seconds: the mean between packets, and when the next goes */
	double sent, received, delays;
} flows[MAX_FLOWS];

static struct {
	double sent_at;
	int flow;
	char padding[1500];
} message;

static int socket_in(const char *namespace)
{
	if (setns(open(namespace, O_RDONLY), CLONE_NEWNET))
		err(EXIT_FAILURE, "%s", namespace);
	return socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);
}

static void open_flow(struct udp_flow *flow, const char *spec, const struct sockaddr_in *to)
{
	double rate;
	int tos;

	if (sscanf(spec, "%d:%lf:%d", &tos, &rate, &flow->frame_bytes) != 3 ||
	    flow->frame_bytes < ETH_ZLEN || flow->frame_bytes > ETH_FRAME_LEN)
		errx(EXIT_FAILURE, "bad flow \"%s\"", spec);
	tos <<= 2;
	flow->gap = 8 * flow->frame_bytes / rate;
	flow->due = clock_seconds();
	flow->socket = socket_in("/run/netns/sender");
	if (setsockopt(flow->socket, IPPROTO_IP, IP_TOS, &tos, sizeof(tos)) ||
	    connect(flow->socket, (const void *)to, sizeof(*to)))
		err(EXIT_FAILURE, "flow \"%s\"", spec);
}

static void receive_until(int listener, double end)
{
	struct pollfd ready = { listener, POLLIN };
	double left;

	while ((left = end - clock_seconds()) > 0) {
		struct timespec wait = { (time_t)left, (long)(1e9 * fmod(left, 1)) };

		ppoll(&ready, 1, &wait, NULL);
		while (recv(listener, &message, sizeof(message), 0) > 0) {
			flows[message.flow].received++;
			flows[message.flow].delays += clock_seconds() - message.sent_at;
		}
	}
}

int main(int argc, char **argv)
{
	struct sockaddr_in to = { AF_INET, htons(PORT), { inet_addr(RECEIVER) } };
	int listener, count = argc - 2;
	double seconds, end;

	if (count < 1 || count > MAX_FLOWS)
		errx(EXIT_FAILURE, "usage: flows SECONDS DSCP:BITS_PER_SECOND:FRAME_BYTES...");
	mlockall(MCL_CURRENT);
	listener = socket_in("/run/netns/receiver");
	if (bind(listener, (void *)&to, sizeof(to)))
		err(EXIT_FAILURE, RECEIVER);
	for (int i = 0; i < count; i++)
		open_flow(&flows[i], argv[i + 2], &to);

	seconds = strtod(argv[1], NULL);
	for (end = clock_seconds() + seconds; clock_seconds() < end;) {
		struct udp_flow *next = flows;

		for (int i = 1; i < count; i++)
			if (flows[i].due < next->due)
				next = &flows[i];
		receive_until(listener, next->due);
		message.sent_at = clock_seconds();
		message.flow = next - flows;
		if (send(next->socket, &message, next->frame_bytes - HEADERS, 0) < 0)
			err(EXIT_FAILURE, "send");
		next->sent++;
		next->due -= next->gap * log(1 - drand48());
	}
	receive_until(listener, end + DRAIN_SECONDS);

	for (const struct udp_flow *f = flows; f < flows + count; f++)
		printf("%f %f %f\n", 100 * (1 - f->received / f->sent),
		       1e3 * f->delays / fmax(f->received, 1),
		       8e-6 * f->received * f->frame_bytes / seconds);
	return 0;
}
