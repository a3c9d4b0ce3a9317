# SPDX-License-Identifier: GPL-2.0
#
# The tests on other systems than the host's. These take long, and CI leaves them out.

RELEASES := bookworm trixie unstable
ARCHITECTURES := arm64 armhf s390x

.PHONY: $(RELEASES:%=test-%) $(ARCHITECTURES:%=test-%) test-without-apt foreign-packages

# The README's two commands.
$(RELEASES:%=test-%): test-%:
	selftests/systems/debian.sh $* sh -c 'make deps demo && make deps test'

test-without-apt:
	selftests/systems/debian.sh trixie make deps test-host
	selftests/systems/debian.sh --no-apt trixie selftests/systems/without_apt.sh | selftests/count.sh

# TESTS='shaper parents' runs only those.
$(ARCHITECTURES:%=test-%): test-%:
	@{ selftests/systems/cross.sh $* $(TESTS) || echo "not ok the tests on $*"; } | selftests/count.sh

foreign-packages:
	@echo $(sort $(filter lib%,$(BUILD_PACKAGES)) libcmocka-dev $(packages.in-guest) \
		     bash coreutils dash diffutils findutils grep mawk mount sed util-linux)
