// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "quantity.h"
#include "tools/base/text.h"

#define DIGITS		"0123456789"
#define MAX_NUMBER	64	/* characters */

struct unit {
	const char *spellings;	/* each followed by a space */
	double scale;
};

static const struct unit number_units[] = { { "packets packet pkts pkt ", 1 }, {} };
static const struct unit byte_units[] = { { "b byte bytes octets ", 1 }, {} };
static const struct unit fraction_units[] = {
	{ "fraction ", 1 }, { "% percent ", 1e-2 }, { "ppm ", 1e-6 }, {}
};

static const struct unit time_units[] = {
	{ "s sec secs second seconds ", 1 },
	{ "ms msec msecs millisecond milliseconds ", 1e-3 },
	{ "us \u00b5s \u03bcs usec usecs microsecond microseconds ", 1e-6 },
	{ "ns nsec nsecs ", 1e-9 },
	{}
};

static const struct unit rate_units[] = {
	{ "bit bits bit/s bits/s bit/sec bits/sec bitps ", 1 },
	{ "byte/s bytes/s byte/sec bytes/sec ", 8 },
	{}
};

/* Whether these mean bits or bytes shows only in the case of the b. */
static const struct unit terse_rate_units[] = { { "bps b/s b/sec ", 1 }, {} };

static const struct {
	const struct unit *units;
	const char *example;
} kinds[] = {
	[QUANTITY_NUMBER]   = { number_units, "a number such as 4 or 2.5" },
	[QUANTITY_RATE]     = { rate_units, "a rate such as 20mbit or 2.5 Mbit/s" },
	[QUANTITY_TIME]     = { time_units, "a time such as 20ms or 500 us" },
	[QUANTITY_FRACTION] = { fraction_units, "a fraction such as 1e-6 or 0.1%" },
	[QUANTITY_BYTES]    = { byte_units, "a number of bytes such as 1500" },
};

/* The digits at the start of a text, with the marks between them. */
struct digits {
	size_t len;
	char decimal;		/* the mark that they show to be the decimal one, or 0 */
	char doubtful;		/* the mark of "1,500", which may be either kind, or 0 */
};

static char other_mark(char mark)
{
	return mark == '.' ? ',' : '.';
}

static struct digits scan_digits(const char *text)
{
	size_t first = strspn(text, DIGITS), len = first, last = 0;
	int separators = 0;

	while (text[len] && strchr(len ? ".,' " : ".,", text[len]) && isdigit((u8)text[len + 1])) {
		last = len++;
		len += strspn(text + len, DIGITS);
		separators++;
	}
	if (!separators || !strchr(".,", text[last]))
		return (struct digits){ .len = len };
	if (memchr(text, text[last], last))
		return (struct digits){ .len = len, .decimal = other_mark(text[last]) };
	if (separators == 1 && first >= 1 && first <= 3 && *text != '0' && len - last == 4 &&
	    tolower((u8)text[len]) != 'e')
		return (struct digits){ .len = len, .doubtful = text[last] };
	return (struct digits){ .len = len, .decimal = text[last] };
}

char quantity_decimal_mark(const char *text)
{
	return scan_digits(text).decimal;
}

/* Returns what follows the number, or NULL if its digits are not grouped in threes. */
static const char *read_number(const char *text, size_t len, char decimal, double *value)
{
	char plain[MAX_NUMBER + 1], *out = plain, *end;
	const char *exponent = text + len;
	bool whole = true;

	for (size_t i = 0; i < len; i++) {
		if (isdigit((u8)text[i])) {
			*out++ = text[i];
		} else if (whole && text[i] == decimal) {
			*out++ = '.';
			whole = false;
		} else if (!whole || strspn(text, DIGITS) > 3 ||
			   strspn(text + i + 1, DIGITS) != 3) {
			return NULL;
		}
	}
	snprintf(out, plain + sizeof(plain) - out, "%.*s",
		 (int)strspn(exponent, "eE+-" DIGITS), exponent);
	*value = strtod(plain, &end);
	return exponent + (end - out);
}

/* Each function that returns a scale returns 0 if there is no such unit. */
static double find_scale(const struct unit *unit, const char *text)
{
	size_t len = strlen(text);

	for (; unit->spellings; unit++)
		for (const char *s = unit->spellings; *s; s = strchr(s, ' ') + 1)
			if (strcspn(s, " ") == len && !strncasecmp(s, text, len))
				return unit->scale;
	return 0;
}

static bool has_both_cases(const char *text)
{
	bool upper = false, lower = false;

	for (; *text; text++) {
		upper |= isupper((u8)*text) != 0;
		lower |= islower((u8)*text) != 0;
	}
	return upper && lower;
}

/* NAN if the unit may mean bits or bytes. */
static double rate_scale(const char *unit)
{
	int power = 4;
	const char *base;
	double scale;
	bool binary;

	while (power && strncasecmp(unit, si_prefix(power), 1))
		power--;
	binary = power && tolower((u8)unit[1]) == 'i';
	scale = pow(binary ? 1024 : 1000, power);
	base = unit + !!power + binary;
	if (!find_scale(terse_rate_units, base))
		return scale * find_scale(rate_units, base);
	if (!has_both_cases(unit) && strcmp(unit, "kb/s") && strcmp(unit, "b/s"))
		return NAN;
	return *base == 'B' ? 8 * scale : scale;
}

static double unit_scale(const char *unit, enum quantity kind)
{
	return kind == QUANTITY_RATE ? rate_scale(unit) : find_scale(kinds[kind].units, unit);
}

bool quantity_is_unit(const char *text, enum quantity kind)
{
	return unit_scale(text, kind) != 0;
}

static int apply_unit(const char *text, const char *unit, enum quantity kind, double *value,
		      struct tl_error *err)
{
	double scale = *unit ? unit_scale(unit, kind) : 1;
	int prefix = strcspn(unit, "bB");

	if (!*unit && (kind == QUANTITY_RATE || kind == QUANTITY_TIME))
		return tl_fail(err, "\"%.40s\" has no unit: write %s", text, kinds[kind].example);
	if (isnan(scale))
		return tl_fail(err, "\"%s\" is ambiguous, since tc reads %.*sbps as bytes: "
			       "write %.*sbit/s or %.*sbyte/s",
			       unit, prefix, unit, prefix, unit, prefix, unit);
	if (!scale)
		return tl_fail(err, "\"%.40s\" has the unknown unit \"%.40s\": write %s",
			       text, unit, kinds[kind].example);

	/* Dividing keeps 0.1% and 5ms the same doubles as 0.001 and 0.005. */
	*value = scale < 1 ? *value / round(1 / scale) : *value * scale;
	return isfinite(*value) ? 0 : tl_fail(err, "\"%.40s\" is too large", text);
}

int quantity_parse(const char *text, enum quantity kind, const struct notation *notation,
		   double *value, struct tl_error *err)
{
	static const struct notation plain = { .decimal = '.' };
	struct digits digits = scan_digits(text);
	const char *unit = NULL;

	notation = notation ?: &plain;
	if (*text == '-' && isdigit((u8)text[1]))
		return tl_fail(err, "\"%.40s\" is negative", text);
	if (digits.doubtful && !notation->decimal)
		return tl_fail(err, "\"%.40s\" is ambiguous: its \"%c\" may mark thousands or "
			       "decimals; leave it out, or add a 0 to the decimals",
			       text, digits.doubtful);
	if (digits.len && digits.len < MAX_NUMBER - sizeof("e+100"))
		unit = read_number(text, digits.len, digits.decimal ?: notation->decimal, value);
	if (!unit)
		return tl_fail(err, "\"%.40s\" is not %s", text, kinds[kind].example);

	unit += strspn(unit, " ");
	return apply_unit(text, *unit || !notation->unit ? unit : notation->unit, kind, value, err);
}

int duration_parse(const char *text, double *seconds, struct tl_error *err)
{
	const struct notation notation = { "s", '.' };

	if (quantity_parse(text, QUANTITY_TIME, &notation, seconds, err))
		return -1;
	if (*seconds < 0.01 || *seconds > 86400)
		return tl_fail(err, "\"%s\" is not between 10 ms and a day", text);
	return 0;
}
