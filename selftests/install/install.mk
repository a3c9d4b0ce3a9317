# SPDX-License-Identifier: GPL-2.0

.PHONY: test-packages test-install

test-packages:
	@selftests/run.sh selftests/install/packages_test.sh | selftests/count.sh

test-install:
	@INSTALL_IN_GUEST=yes selftests/run.sh selftests/install/packages_test.sh | selftests/count.sh
