// SPDX-License-Identifier: GPL-2.0
#include "given.h"
#include "tools/traffic/table.h"

const struct scenario *given(const char *table, const char *words)
{
	static struct scenario s;
	struct tl_error err;

	traffic_free(&s.traffic);
	request_add(&s.config, words);
	if (table_parse(&s.traffic, table, strlen(table), &s.config, &err))
		fail_msg("%s", err.text);
	return &s;
}
