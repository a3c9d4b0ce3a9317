# SPDX-License-Identifier: GPL-2.0

programs = $(patsubst %.c,build/%,$(wildcard selftests/$(1)/*_test.c))
support = $(filter-out %_test.c,$(wildcard selftests/$(1)/*.c))

UNIT_TESTS := $(call programs,unit)
HOST_TESTS := $(UNIT_TESTS) $(wildcard selftests/cli/*_test.sh)
QDISC_PROGRAMS := $(call programs,qdisc)

.PHONY: test test-host test-debug test-programs soak

HELPER_OBJECTS := $(call objects,$(filter-out tools/commands/main.c,$(HELPER_SOURCES)))

build/libtests.a: $(HELPER_OBJECTS) $(call objects,$(call support,unit))
	@rm -f $@
	$(AR) rcsT $@ $^

$(UNIT_TESTS): %: %.o build/libtests.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TL_LIBS) -lcmocka

$(QDISC_PROGRAMS): %: %.o $(call objects,$(call support,qdisc)) build/libtests.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TL_LIBS)

quickly = echo "Building $(1)"; $(MAKE) -s -j$$(nproc) $(1)

test-programs: userspace $(UNIT_TESTS) $(QDISC_PROGRAMS)

test:
	@$(call quickly,test-programs)
	@{ selftests/run.sh $(HOST_TESTS); selftests/kernels.sh; } | selftests/count.sh

test-host: userspace $(UNIT_TESTS)
	@selftests/run.sh $(HOST_TESTS) | selftests/count.sh

test-debug:
	@$(call quickly,test-programs)
	@selftests/kernels.sh debug | selftests/count.sh

SOAK_PACKETS ?= 10000000

soak: userspace build/selftests/qdisc/soak_test
	@selftests/vm/run.sh --kernel debug --real-time --timeout 21600 \
		env SOAK_PACKETS=$(SOAK_PACKETS) selftests/qdisc/all.sh soak | selftests/count.sh
