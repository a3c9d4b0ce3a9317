// SPDX-License-Identifier: GPL-2.0
/* twolevel doctor: finds what goes wrong in practice. */
#include <net/if.h>

#include "command.h"
#include "flags.h"
#include "tools/base/terminal.h"
#include "tools/doctor/doctor.h"

static void check_all_devices(struct findings *findings, struct device *device)
{
	struct if_nameindex *all = if_nameindex();
	struct tl_error err;
	int checked = 0;

	for (const struct if_nameindex *dev = all; dev && dev->if_name; dev++) {
		if (device_read_twolevel(dev->if_name, device, &err))
			continue;
		check_device(findings, dev->if_name, device);
		checked++;
	}
	if (!checked)
		found(findings, VERDICT_NOTE, "no device has a twolevel qdisc");
	if (all)
		if_freenameindex(all);
}

static int run(int argc, char **argv)
{
	struct findings findings = { .out = stdout };
	struct device device = {};
	const char *dev = NULL;
	struct tl_error err;
	const struct flag flags[] = { { "dev", .text = &dev }, {} };

	argc = flags_take(argc, argv, flags);
	if (argc < 0)
		return EXIT_BAD;
	if (argc + !!dev > 1)
		return fail("give at most one device: see twolevel doctor --help");
	if (argc)
		dev = argv[0];
	if (dev && device_read(dev, &device, &err))
		return fail("%s", err.text);

	check_installation(&findings);
	if (dev)
		check_device(&findings, dev, &device);
	else
		check_all_devices(&findings, &device);
	device_free(&device);
	return findings.problems ? EXIT_UNMET : EXIT_DONE;
}

const struct command doctor_command = {
	.name = "doctor",
	.summary = "check the installation and a running qdisc, and say what to mend",
	.help =
"Usage: twolevel doctor [DEV]\n"
"\n"
"Checks the module, Secure Boot, tc's plugin and their versions. Then it checks\n"
"the qdisc on DEV, or on each device that has one: for a queue that never fills,\n"
"a buffer for each queue under mq, all traffic in one band and color, and the\n"
"loss of committed traffic. As root it loads the module, to see that it can.\n"
"It exits with 1 if it finds a problem.\n"
"\n"
"  --dev DEV  the same as DEV\n"
"\n"
"Example:\n"
"  twolevel doctor eth0\n",
	.run = run,
};
