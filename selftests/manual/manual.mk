# SPDX-License-Identifier: GPL-2.0

packages.test-manual = $(packages.test)

.PHONY: test-manual

# "make test-manual PAGES=README.md" runs the examples of that page alone.
test-manual: userspace
	@selftests/manual/manual.sh $(PAGES) | selftests/count.sh
