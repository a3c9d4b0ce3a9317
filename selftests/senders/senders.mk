# SPDX-License-Identifier: GPL-2.0

FLOWS := build/selftests/senders/flows

$(FLOWS): $(call objects,$(wildcard selftests/senders/*.c) tc/values.c)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TL_LIBS)

test-programs: $(FLOWS)
