// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "values.h"

#define KIB	1024.0
#define PERCENT	(TC_TWOLEVEL_WHOLE / 100.0)

const char * const tl_color_names[] = { "committed", "excess", "violate", NULL };
const char * const tl_mode_names[] = { "threshold", "overwrite", "pushout", NULL };
const char * const tl_classify_names[] = { "dscp", "pcp", "mpls", "priority", "mark", NULL };

static const char * const light_names[] = { "green", "yellow", "red", NULL };
static const char * const special_keys[] = { "arp", "nd", "other", "control", NULL };

/* A list of these ends with a NULL name. */
struct named {
	const char *name;
	double value;
};

/* Those that are printed come first, the largest leading. */
static const struct named rate_units[] = {
	{ "Gbit", 1e9 / 8 }, { "Mbit", 1e6 / 8 }, { "Kbit", 1e3 / 8 }, { "bit", 1.0 / 8 },
	{ "", 1.0 / 8 }, { "Tbit", 1e12 / 8 },
	{ "Kibit", KIB / 8 }, { "Mibit", KIB * KIB / 8 }, { "Gibit", KIB * KIB * KIB / 8 },
	{ "Bps", 1 }, { "KBps", 1e3 }, { "MBps", 1e6 }, { "GBps", 1e9 },
	{ "KiBps", KIB }, { "MiBps", KIB * KIB }, { "GiBps", KIB * KIB * KIB },
	{ "bit/s", 1.0 / 8 }, { "Kbit/s", 1e3 / 8 }, { "Mbit/s", 1e6 / 8 }, { "Gbit/s", 1e9 / 8 },
	{ "Tbit/s", 1e12 / 8 }, {}
};

static const struct named time_units[] = {
	{ "s", 1e6 }, { "sec", 1e6 }, { "secs", 1e6 }, { "ms", 1e3 }, { "msec", 1e3 },
	{ "msecs", 1e3 }, { "us", 1 }, { "usec", 1 }, { "usecs", 1 }, { "", 1 }, {}
};

static const struct named size_units[] = {
	{ "Gb", KIB * KIB * KIB }, { "Mb", KIB * KIB }, { "Kb", KIB }, { "b", 1 },
	{ "", 1 }, { "g", KIB * KIB * KIB }, { "m", KIB * KIB }, { "k", KIB },
	{ "Gbit", KIB * KIB * KIB / 8 }, { "Mbit", KIB * KIB / 8 }, { "Kbit", KIB / 8 }, {}
};

static const struct named share_units[] = { { "%", PERCENT }, {} };
static const struct named packet_units[] = { { "", 1 }, { "p", 1 }, {} };

static const struct named dscp_names[] = {
	{ "cs0", 0 }, { "cs1", 8 }, { "cs2", 16 }, { "cs3", 24 },
	{ "cs4", 32 }, { "cs5", 40 }, { "cs6", 48 }, { "cs7", 56 },
	{ "af11", 10 }, { "af12", 12 }, { "af13", 14 }, { "af21", 18 }, { "af22", 20 },
	{ "af23", 22 }, { "af31", 26 }, { "af32", 28 }, { "af33", 30 }, { "af41", 34 },
	{ "af42", 36 }, { "af43", 38 }, { "ef", 46 }, { "voice-admit", 44 }, { "le", 1 },
	{ "va", 44 }, { "be", 0 }, { "df", 0 }, {}
};

static const struct named *find(const struct named *list, const char *name)
{
	for (; list->name; list++)
		if (!strcasecmp(list->name, name))
			return list;
	return NULL;
}

/* What is not quite 0 becomes 1, since 0 unsets. */
static bool parse_with_unit(const char *text, const struct named *units, double most, u64 *result)
{
	const struct named *unit;
	double value;
	char *end;

	if (!isdigit((u8)text[text[0] == '.']))
		return false;
	value = strtod(text, &end);
	unit = find(units, end);
	if (!unit || value * unit->value > most)
		return false;
	*result = max((u64)(value * unit->value + 0.4999), (u64)(value > 0));
	return true;
}

static bool parse_u32_with_unit(const char *text, const struct named *units, u32 *result)
{
	u64 value;

	if (!parse_with_unit(text, units, U32_MAX, &value))
		return false;
	*result = value;
	return true;
}

bool tl_parse_name(const char *text, const char * const names[], u32 *index)
{
	for (u32 i = 0; names[i]; i++) {
		if (!strcasecmp(text, names[i])) {
			*index = i;
			return true;
		}
	}
	return false;
}

/* Decimal, or hexadecimal after 0x. */
bool tl_parse_number(const char *text, u32 *number)
{
	char *end;
	u64 value = strtoull(text, &end, strncasecmp(text, "0x", 2) ? 10 : 16);

	*number = value;
	return isdigit((u8)text[0]) && !*end && value <= U32_MAX;
}

bool tl_parse_rate(const char *text, u64 *bytes_per_second)
{
	return parse_with_unit(text, rate_units, 1e15, bytes_per_second);
}

bool tl_parse_size(const char *text, u32 *bytes)
{
	return parse_u32_with_unit(text, size_units, bytes);
}

bool tl_parse_time(const char *text, u32 *microseconds)
{
	return parse_u32_with_unit(text, time_units, microseconds);
}

bool tl_parse_share(const char *text, u32 *share)
{
	return parse_u32_with_unit(text, share_units, share) && *share <= TC_TWOLEVEL_WHOLE;
}

bool tl_parse_level(const char *text, struct tc_twolevel_level *level)
{
	level->kind = TC_TWOLEVEL_LEVEL_NUMBER;
	if (parse_u32_with_unit(text, packet_units, &level->value))
		return strtod(text, NULL) == level->value;
	level->kind = TC_TWOLEVEL_LEVEL_SHARE;
	if (tl_parse_share(text, &level->value))
		return true;
	level->kind = TC_TWOLEVEL_LEVEL_BYTES;
	return tl_parse_size(text, &level->value);
}

bool tl_parse_color(const char *text, u32 *color)
{
	return tl_parse_name(text, tl_color_names, color) ||
	       tl_parse_name(text, light_names, color);
}

bool tl_parse_dscp(const char *text, u32 *dscp)
{
	const struct named *named = find(dscp_names, text);

	if (!named)
		return tl_parse_number(text, dscp) && *dscp < TL_DSCPS;
	*dscp = (u32)named->value;
	return true;
}

/* A key of any classifier. */
bool tl_parse_key(const char *text, u32 *key)
{
	if (tl_parse_number(text, key))
		return *key < TC_TWOLEVEL_KEY_DEI;
	if (tl_parse_dscp(text, key))
		*key |= TC_TWOLEVEL_KEY_DSCP;
	else if (tl_parse_name(text, special_keys, key))
		*key += TC_TWOLEVEL_KEY_ARP;
	else if (text[0] >= '0' && text[0] <= '7' && !strcasecmp(text + 1, "de"))
		*key = TC_TWOLEVEL_KEY_DEI + text[0] - '0';
	else
		return false;
	return true;
}

/* A key, or a range of numbers such as 8-15. */
bool tl_parse_keys(const char *text, u32 *first, u32 *last)
{
	const char *dash = strchr(text, '-');
	struct tl_text start;

	if (tl_parse_key(text, first)) {
		*last = *first;
		return true;
	}
	if (!dash || dash - text >= sizeof(start.s))
		return false;
	snprintf(start.s, sizeof(start.s), "%.*s", (int)(dash - text), text);
	return tl_parse_number(start.s, first) && tl_parse_number(dash + 1, last) &&
	       *first <= *last && *last < TC_TWOLEVEL_KEY_DEI;
}

static struct tl_text number_text(double number, const char *suffix)
{
	struct tl_text text;

	snprintf(text.s, sizeof(text.s), "%.15g%s", number, suffix);
	return text;
}

static struct tl_text name_text(const char *name)
{
	struct tl_text text;

	snprintf(text.s, sizeof(text.s), "%s", name);
	return text;
}

/* In the largest unit that loses nothing. */
static struct tl_text exact_text(u64 amount, const struct named *unit)
{
	while (unit->value > 1 && (!amount || amount % (u64)unit->value))
		unit++;
	return number_text(amount / unit->value, unit->name);
}

struct tl_text tl_rate_text(u64 bytes_per_second)
{
	return exact_text(bytes_per_second, rate_units);
}

struct tl_text tl_size_text(u32 bytes)
{
	return exact_text(bytes, size_units);
}

struct tl_text tl_deadline_text(u32 microseconds)
{
	if (microseconds == TC_TWOLEVEL_DEADLINE_OFF)
		return name_text("off");
	if (microseconds >= 1000000)
		return number_text(microseconds / 1e6, "s");
	return microseconds >= 1000 ? number_text(microseconds / 1e3, "ms") :
				      number_text(microseconds, "us");
}

struct tl_text tl_share_text(u32 share)
{
	return number_text(share / PERCENT, "%");
}

struct tl_text tl_level_text(struct tc_twolevel_level level)
{
	switch (level.kind) {
	case TC_TWOLEVEL_LEVEL_NUMBER:
		return number_text(level.value, "");
	case TC_TWOLEVEL_LEVEL_BYTES:
		return tl_size_text(level.value);
	case TC_TWOLEVEL_LEVEL_SHARE:
		return tl_share_text(level.value);
	case TC_TWOLEVEL_LEVEL_OFF:
		return name_text("off");
	default:
		return name_text("default");
	}
}

struct tl_text tl_key_text(u32 classify, u32 key)
{
	key &= ~TC_TWOLEVEL_KEY_DSCP;
	if (key >= TC_TWOLEVEL_KEY_ARP && key <= TC_TWOLEVEL_KEY_CONTROL)
		return name_text(special_keys[key - TC_TWOLEVEL_KEY_ARP]);
	if (key >= TC_TWOLEVEL_KEY_DEI)
		return number_text(key - TC_TWOLEVEL_KEY_DEI, "de");
	for (const struct named *dscp = dscp_names; dscp->name; dscp++)
		if (classify == TC_TWOLEVEL_CLASSIFY_DSCP && dscp->value == key)
			return name_text(dscp->name);
	return number_text(key, "");
}
