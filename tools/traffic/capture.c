// SPDX-License-Identifier: GPL-2.0
/* Streams a capture's packets through the qdisc's own classifier, on a clock that never falls. */
#include <byteswap.h>
#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

#include "capture.h"
#include "kernel/frame.h"
#include "table.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define LONGEST_FRAME	1600		/* Ethernet, with room for tags and labels */

/* A longer silence is a clock that was set, or two captures that were joined. */
#define JUMP_NS		(600 * NSEC_PER_SEC)
#define SILENCE_NS	(10 * NSEC_PER_SEC)

/* Packets from a card's several queues are a little out of order, but not by this much. */
#define SET_BACK_NS	(NSEC_PER_SEC / 10)

#define BY_IP_VERSION	(-1)

static const struct link {
	int type;
	int header_len;
	int protocol_offset;	/* of the EtherType */
} links[] = {
	{ DLT_EN10MB,		14, 12 },
	{ DLT_LINUX_SLL,	16, 14 },
	{ DLT_LINUX_SLL2,	20, 0 },
	{ DLT_C_HDLC,		4,  2 },
	{ DLT_RAW,		0,  BY_IP_VERSION },
	{ DLT_IPV4,		0,  BY_IP_VERSION },
	{ DLT_IPV6,		0,  BY_IP_VERSION },
	{ DLT_NULL,		4,  BY_IP_VERSION },
	{ DLT_LOOP,		4,  BY_IP_VERSION },
};

struct capture {
	pcap_t *pcap;
	struct link link;
	const struct tl_settings *settings;
	const char *name;
	u64 packets;
	u64 stamp;		/* ns; the latest time stamp */
	u64 time;		/* ns since the first packet */
	off_t size;		/* 0 if unknown */

	u64 backward_steps, jumps, giants;
	u64 longest_silence, longest_jump;	/* ns */
	u32 longest_giant;
	bool cut_off;

	char buffer[1 << 16];
};

static bool is_stdin(const char *path)
{
	return !strcmp(path, "-");
}

const char *input_name(const char *path)
{
	return is_stdin(path) || !strncmp(path, "/proc/self/fd/", 14) ? "the input" : path;
}

/* A stream of its own even for standard input, so that it can be closed. */
static FILE *open_input(const char *path, struct tl_error *err)
{
	FILE *file;

	if (is_stdin(path) && isatty(STDIN_FILENO)) {
		(void)tl_fail(err, "standard input is a terminal: give a file, or a pipe");
		return NULL;
	}
	file = is_stdin(path) ? fdopen(dup(STDIN_FILENO), "rb") : fopen(path, "rb");
	if (!file)
		(void)tl_fail(err, "cannot read %s: %s", input_name(path), strerror(errno));
	return file;
}

bool is_capture(const char *path)
{
	/* pcap in microseconds, in nanoseconds and as Red Hat once wrote it; pcapng. */
	static const u32 magics[] = { 0xa1b2c3d4, 0xa1b23c4d, 0xa1b2cd34, 0x0a0d0d0a };
	FILE *file = fopen(path, "rb");
	bool found = false;
	u32 magic;

	if (!file)
		return false;
	if (fread(&magic, sizeof(magic), 1, file) == 1)
		for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
			found |= magic == magics[i] || magic == bswap_32(magics[i]);
	fclose(file);
	return found;
}

const char *rereadable(const char *path, struct tl_error *err)
{
	static char copy_path[32];
	char block[1 << 16];
	struct stat status;
	FILE *from, *copy;
	bool failed;
	size_t len;

	if (!is_stdin(path) && !stat(path, &status) && S_ISREG(status.st_mode))
		return path;
	from = open_input(path, err);
	if (!from)
		return NULL;
	copy = tmpfile();
	snprintf(copy_path, sizeof(copy_path), "/proc/self/fd/%d", copy ? fileno(copy) : -1);
	/* Of what is too long for a table, enough is kept for it to be refused. */
	while (copy && (len = fread(block, 1, sizeof(block), from)))
		if (fwrite(block, 1, len, copy) != len ||
		    (ftell(copy) > MAX_TABLE_BYTES && !is_capture(copy_path)))
			break;
	failed = !copy || ferror(from) || ferror(copy) || fflush(copy);
	if (failed)
		(void)tl_fail(err, "cannot %s %s: %s",
			      ferror(from) ? "read" : "keep in /tmp a copy of",
			      input_name(path), strerror(errno));
	fclose(from);
	return failed ? NULL : copy_path;
}

static int find_link(struct capture *capture, struct tl_error *err)
{
	int type = pcap_datalink(capture->pcap);

	for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
		if (links[i].type == type) {
			capture->link = links[i];
			return 0;
		}
	}
	return tl_fail(err, "%s: the link type is %s, not Ethernet, Linux cooked or raw IP",
		       capture->name, pcap_datalink_val_to_description_or_dlt(type));
}

struct capture *capture_open(const char *path, const struct tl_config *config,
			     struct tl_error *err)
{
	FILE *file = open_input(path, err);
	char why[PCAP_ERRBUF_SIZE];
	struct capture *capture;
	struct stat status;

	if (!file)
		return NULL;
	capture = allocate(1, sizeof(*capture));
	capture->name = input_name(path);
	capture->settings = &config->settings;
	if (!fstat(fileno(file), &status))
		capture->size = status.st_size;

	/* libpcap makes two small reads for each packet. */
	setvbuf(file, capture->buffer, _IOFBF, sizeof(capture->buffer));
	__fsetlocking(file, FSETLOCKING_BYCALLER);
	capture->pcap = pcap_fopen_offline_with_tstamp_precision(file, PCAP_TSTAMP_PRECISION_NANO,
								 why);
	if (!capture->pcap) {
		(void)tl_fail(err, "%s is not a pcap or pcapng capture: %s", capture->name, why);
		fclose(file);
		free(capture);
		return NULL;
	}
	if (find_link(capture, err)) {
		capture_close(capture);
		return NULL;
	}
	return capture;
}

static u32 key_of(const struct capture *capture, const u8 *frame, u32 len)
{
	const struct link *link = &capture->link;
	struct sk_buff skb;

	if (len <= link->header_len)
		return TC_TWOLEVEL_KEY_OTHER;
	skb.data = frame + link->header_len;
	skb.len = len - link->header_len;
	skb.network_offset = 0;
	skb.priority = 0;
	skb.mark = 0;
	if (link->protocol_offset != BY_IP_VERSION)
		memcpy(&skb.protocol, frame + link->protocol_offset, sizeof(skb.protocol));
	else if (skb.data[0] >> 4 == 4)
		skb.protocol = htons(ETH_P_IP);
	else
		skb.protocol = skb.data[0] >> 4 == 6 ? htons(ETH_P_IPV6) : 0;
	return tl_frame_key(&skb, capture->settings);
}

static void advance_clock(struct capture *capture, u64 stamp)
{
	s64 gap = capture->packets ? stamp - capture->stamp : 0;

	if (gap < 0) {
		capture->backward_steps++;
		if (gap > -SET_BACK_NS)
			return;
	} else if (gap >= JUMP_NS) {
		capture->jumps++;
		capture->longest_jump = max_t(u64, capture->longest_jump, gap);
	} else {
		capture->time += gap;
		capture->longest_silence = max_t(u64, capture->longest_silence, gap);
	}
	capture->stamp = stamp;
}

int capture_next(struct capture *capture, struct capture_packet *packet, struct tl_error *err)
{
	struct pcap_pkthdr *header;
	const u8 *frame;
	int status = pcap_next_ex(capture->pcap, &header, &frame);

	if (unlikely(status != 1)) {
		if (status == PCAP_ERROR_BREAK)
			return 0;
		capture->cut_off = feof(pcap_file(capture->pcap));
		if (capture->cut_off)
			return 0;
		return tl_fail(err, "%s: cannot read packet %llu: %s", capture->name,
			       capture->packets + 1, pcap_geterr(capture->pcap));
	}

	packet->len = max(header->len, header->caplen);
	if (unlikely(!packet->len || packet->len > LONGEST_PACKET))
		return tl_fail(err, "%s is damaged: packet %llu claims to be %u bytes long",
			       capture->name, capture->packets + 1, packet->len);
	if (unlikely(packet->len > LONGEST_FRAME)) {
		capture->giants++;
		capture->longest_giant = max(capture->longest_giant, packet->len);
	}

	/* At nanosecond precision, that is what tv_usec holds. */
	advance_clock(capture, (u64)header->ts.tv_sec * NSEC_PER_SEC + header->ts.tv_usec);
	capture->packets++;
	packet->time = capture->time;
	packet->key = key_of(capture, frame, header->caplen);
	return 1;
}

double capture_done(const struct capture *capture)
{
	return capture->size ? (double)ftello(pcap_file(capture->pcap)) / capture->size : 0;
}

void capture_warn(const struct capture *capture)
{
	u32 classify = capture->settings->classify;

	if (capture->cut_off)
		warning("%s is cut off after packet %llu: what comes before is used",
			capture->name, capture->packets);
	if (capture->backward_steps)
		warning("time runs backwards at %llu of the packets: each is taken to come with "
			"the one before it", capture->backward_steps);
	if (capture->jumps)
		warning("time jumps ahead at %llu of the packets, by up to %.0f s: "
			"the jumps are left out", capture->jumps,
			(double)capture->longest_jump / NSEC_PER_SEC);
	if (capture->longest_silence >= max_t(u64, SILENCE_NS, capture->time / 2))
		warning("time jumps ahead by %.0f s, in a capture of %.0f s: "
			"that silence is counted, and lowers the rates",
			(double)capture->longest_silence / NSEC_PER_SEC,
			(double)capture->time / NSEC_PER_SEC);
	if (capture->giants)
		warning("giant packets: %llu, of up to %u bytes. Unless the link has jumbo frames, "
			"offload merged them: capture after \"ethtool -K DEV tso off gso off gro off\"",
			capture->giants, capture->longest_giant);
	if (classify == TC_TWOLEVEL_CLASSIFY_MARK || classify == TC_TWOLEVEL_CLASSIFY_PRIORITY)
		warning("a capture holds no packet's mark or priority, so each counts as 0: "
			"measure the running qdisc with --dev instead");
}

void capture_close(struct capture *capture)
{
	pcap_close(capture->pcap);
	free(capture);
}
