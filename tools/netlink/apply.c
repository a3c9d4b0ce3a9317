// SPDX-License-Identifier: GPL-2.0
#include <linux/rtnetlink.h>

#include "device.h"

static int check_replaceable(const char *name, struct tl_error *err)
{
	struct device device = {};
	int status = device_read(name, &device, err);

	for (int i = 0; !status && i < device.nr_qdiscs; i++) {
		const struct qdisc *qdisc = &device.qdisc[i];

		if (qdisc->handle && !qdisc->is_twolevel)
			status = tl_fail(err, "%s has a qdisc that somebody set up, %s %x: - "
					 "give --force to replace it", name, qdisc->kind,
					 TC_H_MAJ(qdisc->handle) >> 16);
	}
	device_free(&device);
	return status;
}

int device_apply(const char *name, const struct tl_settings *settings, bool force,
		 struct tl_error *err)
{
	struct tl_settings request = *settings;
	struct tl_payload options;
	struct tl_error why;
	int error;

	if ((!force || !if_nametoindex(name)) && check_replaceable(name, err))
		return -1;
	request.fresh = 1;
	tl_settings_to_attrs(&options, &request);

	/* Without NLM_F_REPLACE the kernel too refuses to replace what was set up meanwhile. */
	error = device_request(name, &(struct qdisc_request){
		RTM_NEWQDISC, NLM_F_CREATE | (force ? NLM_F_REPLACE : 0), TC_H_ROOT, 0, "twolevel",
		options.data, options.len }, &why);
	if (!error)
		return 0;
	return tl_fail(err, "the kernel refused the setting for %s: %.256s%s", name, why.text,
		       error == EPERM ? " (run this as root)" :
		       error == ENOENT ? " (see \"twolevel doctor\")" : "");
}
