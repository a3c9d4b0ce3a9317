# SPDX-License-Identifier: GPL-2.0

.PHONY: bench-scale

build/selftests/scale/greet: %: %.o
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

test-programs: build/selftests/scale/greet

bench-scale: userspace build/selftests/scale/greet
	@selftests/scale/bench.sh
