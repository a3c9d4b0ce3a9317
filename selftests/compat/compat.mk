# SPDX-License-Identifier: GPL-2.0

packages.test-compat = $(packages.test) git libnl-route-3-dev

.PHONY: test-compat

test-compat: userspace
	@RELEASED=$$(selftests/compat/released.sh) && export RELEASED && { \
		selftests/run.sh selftests/compat/helper_test.sh; \
		selftests/vm/run.sh env RELEASED="$$RELEASED" \
			selftests/run.sh selftests/compat/mixed_test.sh || echo "not ok the guest"; \
	} | selftests/count.sh
