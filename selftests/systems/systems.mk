# SPDX-License-Identifier: GPL-2.0
#
# The tests on other systems than the host's. These take long, and CI leaves them out.

RELEASES := bookworm trixie unstable
ARCHITECTURES := arm64 armhf s390x
in_debian := selftests/systems/debian.sh

$(foreach goal,$(RELEASES) drop-reasons without-apt,$(eval packages.test-$(goal) = debootstrap git))
packages.arm = $(packages.guest) git qemu-system-arm
packages.test-arm64 = $(packages.arm) gcc-aarch64-linux-gnu libc6-dev-arm64-cross
packages.test-armhf = $(packages.arm) gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
packages.test-s390x = git qemu-user gcc-s390x-linux-gnu libc6-dev-s390x-cross

.PHONY: $(RELEASES:%=test-%) $(ARCHITECTURES:%=test-%) test-drop-reasons test-without-apt \
	foreign-packages

# The README's two commands.
$(RELEASES:%=test-%): test-%:
	$(in_debian) $* sh -c 'make deps demo && make deps test'

# Only the newest kernels have reasons for a qdisc's drops.
test-unstable: test-drop-reasons

test-drop-reasons:
	$(in_debian) unstable make -s deps userspace deps_goals=test
	@$(in_debian) unstable selftests/vm/run.sh selftests/systems/drop_reasons.sh | selftests/count.sh

# apt first provides what another distribution's packages would.
test-without-apt:
	$(in_debian) trixie make deps deps_goals=test-host
	$(in_debian) trixie sh -c 'selftests/vm/kernel.sh newest; selftests/program.sh prometheus promtool'
	@$(in_debian) --no-apt trixie selftests/systems/without_apt.sh | selftests/count.sh

# TESTS='shaper parents' runs only those.
$(ARCHITECTURES:%=test-%): test-%:
	@{ selftests/systems/cross.sh $* $(TESTS) || echo "not ok the tests on $*"; } | selftests/count.sh

foreign-packages:
	@echo $(sort $(filter lib%,$(BUILD_PACKAGES)) libcmocka-dev $(packages.in-guest) \
		     bash coreutils dash diffutils findutils grep mawk mount sed util-linux)
