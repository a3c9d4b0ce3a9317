# SPDX-License-Identifier: GPL-2.0
#
# "make deps GOAL..." installs Debian's packages for those goals, and "make deps"
# alone those for CI and the benchmarks. To install takes just "make build-deps".

packages.guest = qemu-system-x86 cpio kmod xz-utils iproute2 jq libelf-dev
packages.kernel = bc bison flex libssl-dev
packages.in-guest = ethtool iproute2 iputils-ping jq kmod python3 tcpdump
packages.demo = $(packages.guest)
packages.test = $(packages.guest) $(packages.in-guest) libcmocka-dev gnuplot-nox man-db bzip2 zstd
packages.test-host = $(packages.test)
packages.test-debug = $(packages.test) $(packages.kernel)
packages.soak = $(packages.test-debug)
packages.bench = $(packages.guest) $(packages.bench-delivery) $(packages.kernel) time
packages.bench-delivery = $(packages.guest) ethtool wireguard-tools
packages.figures = gnuplot-nox jq
packages.fuzz = clang libclang-rt-dev
packages.lint = $(packages.test) clang-tidy shellcheck sparse perl git \
		 gcc-aarch64-linux-gnu gcc-arm-linux-gnueabihf
packages.deb = build-essential debhelper dh-dkms
packages.test-packages = $(packages.deb) git lintian
packages.test-install = $(packages.test) $(packages.test-packages) dkms

deps_goals := $(or $(filter-out deps,$(MAKECMDGOALS)),demo soak bench fuzz lint test-compat test-packages)

deps_packages = $(sort $(filter-out dkms,$(BUILD_PACKAGES)) \
		       $(foreach goal,$(deps_goals),$(packages.$(goal))))
as_root = $$([ $$(id -u) = 0 ] || echo sudo) env DEBIAN_FRONTEND=noninteractive

.PHONY: deps

# The lists are updated in any case, since the guests' kernels are fetched by them.
deps:
ifeq ($(HAVE_APT),)
	@$(without_apt)
	@echo "\"make test-host\" also needs cmocka's development files, jq, gnuplot, man, promtool,"
	@echo "xz, zstd and bzip2."
	@echo "The tests that boot a guest take their kernels from apt, and cannot run here."
else
	@echo "Installing what is missing of: $(deps_packages)"
	@$(as_root) apt-get -qq update
	@$(as_root) apt-get -qq install --no-install-recommends --no-upgrade $(deps_packages)
endif
