// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "flags.h"
#include "tools/base/terminal.h"

static const struct flag *find_flag(const struct flag *flag, const char *name, size_t len)
{
	for (; flag->name; flag++)
		if (strlen(flag->name) == len && !strncmp(flag->name, name, len))
			return flag;
	return NULL;
}

static bool parse_count(const char *text, u64 *count)
{
	double value;
	char *end;

	if (!isdigit((u8)*text))
		return false;
	errno = 0;
	*count = strtoull(text, &end, 10);
	if (!*end)
		return !errno;
	value = strtod(text, &end);
	if (*end || value != floor(value) || value >= 0x1p64)
		return false;
	*count = value;
	return true;
}

/* @value is NULL if the flag came without one. */
static int set_flag(const struct flag *flag, const char *value)
{
	if (flag->given) {
		*flag->given = true;
		return value ? fail("--%s takes no value", flag->name) : 0;
	}
	if (!value)
		return fail("--%s needs a value", flag->name);
	if (flag->text)
		*flag->text = value;
	else if (!parse_count(value, flag->count))
		return fail("--%s needs a whole number, not \"%s\"", flag->name, value);
	return 0;
}

int flags_take(int argc, char **argv, const struct flag flags[])
{
	const char *command = argv[0];
	bool ended = false;
	int left = 0;

	for (int i = 1; i < argc; i++) {
		const struct flag *flag;
		const char *name, *value;

		if (ended || strncmp(argv[i], "--", 2)) {
			argv[left++] = argv[i];
			continue;
		}
		name = argv[i] + 2;
		ended = !*name;
		if (ended)
			continue;
		flag = find_flag(flags, name, strcspn(name, "="));
		if (!flag) {
			complain("there is no flag --%s: see twolevel %s --help", name, command);
			return -1;
		}
		value = strchr(name, '=');
		if (value)
			value++;
		else if (!flag->given && i + 1 < argc)
			value = argv[++i];
		if (set_flag(flag, value))
			return -1;
	}
	return left;
}
