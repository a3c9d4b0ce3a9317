# SPDX-License-Identifier: GPL-2.0

BENCH_PROGRAMS := $(addprefix build/selftests/bench/,cut_capture read_capture stopwatch write_capture)

.PHONY: bench-helper bench-prediction

$(BENCH_PROGRAMS): %: %.o build/libtests.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TL_LIBS)

bench-helper: build/twolevel $(BENCH_PROGRAMS)
	@selftests/bench/helper.sh

bench-prediction: build/twolevel $(BENCH_PROGRAMS)
	@selftests/bench/prediction.sh "$(CAPTURES)"
