// SPDX-License-Identifier: GPL-2.0
/* write_capture BYTES SNAPLEN: a capture of that size, of IMIX with four marks, to stdout. */
#include <err.h>
#include <pcap/pcap.h>
#include <stdlib.h>

#include "tools/base/random.h"

#define RECORD_HEADER	16
#define MEAN_GAP_US	10

int main(int argc, char **argv)
{
	static const u16 imix[] = { 64, 64, 64, 64, 64, 64, 64, 576, 576, 576, 576, 1500 };
	static const u8 dscp[] = { 0, 10, 34, 46 };
	u8 frame[1500] = { [12] = ETH_P_IP >> 8, [ETH_HLEN] = 0x45 };
	u32 snaplen = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
	pcap_t *format = pcap_open_dead(DLT_EN10MB, snaplen);
	pcap_dumper_t *out = snaplen ? pcap_dump_open(format, "-") : NULL;
	u64 random = 0, us = 0;

	if (!out)
		errx(2, "usage: write_capture BYTES SNAPLEN");
	for (double left = strtod(argv[1], NULL); left > 0;) {
		struct pcap_pkthdr header;

		header.len = imix[random_bits(&random) % ARRAY_SIZE(imix)];
		us += MEAN_GAP_US * random_exponential(&random);
		header.ts = (struct timeval){ us / 1000000, us % 1000000 };
		header.caplen = min(header.len, snaplen);
		frame[ETH_HLEN + 1] = dscp[random_bits(&random) % ARRAY_SIZE(dscp)] << 2;
		pcap_dump((u_char *)out, &header, frame);
		left -= RECORD_HEADER + header.caplen;
	}
	return pcap_dump_flush(out) ? 2 : 0;
}
