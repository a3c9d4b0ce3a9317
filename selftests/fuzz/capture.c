// SPDX-License-Identifier: GPL-2.0
/* Any capture is refused, or plays in order of time with the packets that it counted. */
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "tools/base/text.h"
#include "tools/capture/capture.h"

static void play(const struct capture *capture)
{
	const struct capture_counts *counts = capture_counts(capture);
	struct capture_player player = { capture };
	struct capture_packet packet;
	u64 time = 0;

	while (capture_next(&player, &packet)) {
		assert(packet.time >= time && packet.mark < counts->nr_marks);
		assert(packet.segment && packet.segment <= packet.len);
		time = packet.time;
	}
	assert(player.packets == counts->packets && time == counts->ns);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct capture_options options = {};
	struct tl_settings settings = {};
	int fd = memfd_create("capture", 0);
	struct capture *capture;
	struct tl_error err;
	struct input *input;

	assert(write(fd, data, size) == size);
	input = input_open(text_of("/proc/self/fd/%d", fd).s, &err);
	close(fd);
	if (!input)
		return 0;
	capture = capture_read(input, &options, &settings, &err);
	input_close(input);
	if (capture)
		play(capture);
	capture_free(capture);
	return 0;
}
