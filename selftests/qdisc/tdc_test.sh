#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Run tc-testing/twolevel.json with the kernel's own tdc.py, which prints TAP.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
# A guest cannot write to the cache: "vm/kernel.sh source" must have run on its host.
source=${TWOLEVEL_CACHE:-}/source
[ -e "$source/ready" ] || source=$("$here/../vm/kernel.sh" source)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# tdc gives its commands no environment but this.
cat >"$work/tdc_config_local.py" <<-EOF
	import os
	ENVIR = dict(os.environ)
	EXTRA_NAMES = { "TIMEOUT": None }
EOF

# tdc does not wait for the devices that it asks for, and loading their modules is slow.
modprobe -a dummy veth

cd "$source/linux/tools/testing/selftests/tc-testing"
status=0
PYTHONPATH=$work python3 -B tdc.py -f "$here/../tc-testing/twolevel.json" \
	--outfile "$work/results" >"$work/log" 2>&1 || status=$?
((!status)) || sed 's/^/# /' "$work/log"
# It skips what follows a failed setup, and calls that success.
sed 's/^ok \(.*# skip\)/not ok \1/' "$work/results"
exit $status
