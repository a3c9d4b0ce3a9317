// SPDX-License-Identifier: GPL-2.0
/*
 * cut_capture {FILE FROM TO DSCP}...: to stdout, a capture of the times and lengths of each
 * FILE's packets between those seconds, marked with that DSCP. All the parts start together.
 */
#include <err.h>
#include <pcap/pcap.h>
#include <stdlib.h>

#include "tools/capture/capture.h"

static void cut(pcap_dumper_t *out, const char *path, double from, double to, u8 dscp)
{
	const u8 frame[] = { [12] = ETH_P_IP >> 8, [ETH_HLEN] = 0x45, dscp << 2 };
	struct capture_options options = {};
	struct tl_settings settings = {};
	struct capture_packet packet;
	struct capture *capture;
	struct tl_error error;
	struct input *input;

	input = input_open(path, &error);
	capture = input ? capture_read(input, &options, &settings, &error) : NULL;
	if (!capture)
		errx(2, "%s", error.text);
	for (struct capture_player player = { capture }; capture_next(&player, &packet);) {
		u64 ns = packet.time - (u64)(from * NSEC_PER_SEC);
		struct pcap_pkthdr header = {
			{ ns / NSEC_PER_SEC, ns % NSEC_PER_SEC }, sizeof(frame)
		};

		if (packet.time < from * NSEC_PER_SEC || packet.time >= to * NSEC_PER_SEC)
			continue;
		while ((header.len = take_segment(&packet, true)))
			pcap_dump((u_char *)out, &header, frame);
	}
	capture_free(capture);
	input_close(input);
}

int main(int argc, char **argv)
{
	pcap_t *format = pcap_open_dead_with_tstamp_precision(DLT_EN10MB, ETH_FRAME_LEN,
							      PCAP_TSTAMP_PRECISION_NANO);
	pcap_dumper_t *out = argc > 1 && argc % 4 == 1 ? pcap_dump_open(format, "-") : NULL;

	if (!out)
		errx(2, "usage: cut_capture {FILE FROM TO DSCP}...");
	for (char **part = argv + 1; *part; part += 4)
		cut(out, part[0], strtod(part[1], NULL), strtod(part[2], NULL),
		    strtoul(part[3], NULL, 10));
	return pcap_dump_flush(out) ? 2 : 0;
}
