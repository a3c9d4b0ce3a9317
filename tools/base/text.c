// SPDX-License-Identifier: GPL-2.0
#include <csv.h>
#include <locale.h>
#include <stdarg.h>
#include <wchar.h>

#include "memory.h"
#include "text.h"

#define LEAST_PERCENT	1e-6	/* a smaller fraction has too many zeroes to be read as one */

struct tl_text text_of(const char *format, ...)
{
	struct tl_text text;
	va_list args;

	va_start(args, format);
	vsnprintf(text.s, sizeof(text.s), format, args);
	va_end(args);
	return text;
}

const char *si_prefix(int thousands)
{
	static const char * const prefixes[] = { "n", "u", "m", "", "k", "M", "G", "T" };

	return prefixes[thousands + 3];
}

const char *take_prefix(double *value, int thousands, double below)
{
	for (int most = thousands + 3; *value >= below && thousands < most; thousands++)
		*value /= 1000;
	return si_prefix(thousands);
}

static struct tl_text scaled_text(double value, int thousands, const char *unit)
{
	const char *prefix = take_prefix(&value, thousands, 999.5);

	return text_of(value >= 999.5 ? "%.0f %s%s" : "%.3g %s%s", value, prefix, unit);
}

struct tl_text rate_text(double bits_per_second)
{
	return scaled_text(bits_per_second, 0, "bit/s");
}

struct tl_text time_text(double seconds)
{
	return scaled_text(seconds * NSEC_PER_SEC, -3, "s");
}

struct tl_text number_text(double number)
{
	return text_of(number < 1000 ? "%.4g" : "%.0f", number);
}

struct tl_text percent_text(double fraction)
{
	if (fraction && fraction < LEAST_PERCENT)
		return text_of("<%g%%", 100 * LEAST_PERCENT);
	return text_of("%.3g%%", 100 * fraction);
}

static struct tl_text exponent_text(double fraction)
{
	return text_of(fraction ? "%.2e" : "%.0f", fraction);
}

number_form *fraction_form(double least)
{
	return least && least < LEAST_PERCENT ? exponent_text : percent_text;
}

struct tl_text fraction_text(double fraction)
{
	return fraction_form(fraction)(fraction);
}

static int character_width(u32 c)
{
	static locale_t utf8;
	locale_t before;
	int width;

	if (c < 0x80 || is_control(c))
		return 1;
	utf8 = utf8 ?: newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
	before = uselocale(utf8);
	width = wcwidth(c);
	uselocale(before);
	return width < 0 ? 1 : width;
}

int text_width(const char *text)
{
	int width = 0;

	while (*text)
		width += character_width(utf8_next(&text));
	return width;
}

void print_text(FILE *out, const char *text, int width)
{
	width -= text_width(text);
	while (*text) {
		const char *start = text;

		if (is_control(utf8_next(&text)))
			fputc('?', out);
		else
			fwrite(start, 1, text - start, out);
	}
	fprintf(out, "%*s", max(width, 0), "");
}

void print_csv_text(FILE *out, const char *text)
{
	char *cell = format_text("%s%s", *text && strchr("=+-@\t\r", *text) ? "'" : "", text);

	if (strpbrk(cell, ",;\"\t\r\n"))
		csv_fwrite(out, cell, strlen(cell));
	else
		fputs(cell, out);
	free(cell);
}
