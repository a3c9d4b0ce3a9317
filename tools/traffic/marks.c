// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <stdlib.h>

#include "headings.h"
#include "marks.h"
#include "tools/base/text.h"

#define BETWEEN_PARTS	" ()[]/,;:=-"
#define DSCP_BITS	6
#define PCPS		8

static const struct {
	const char *phrases;
	u32 dscp;
} spoken[] = {
	{ "best effort|default forwarding|default|unmarked|standard", 0 },
	{ "lower effort", 1 },
	{ "scavenger", 8 },
	{ "voice admit", 44 },
	{ "expedited forwarding", 46 },
};

u32 flow_class(const struct flow *flow, const struct tl_config *config)
{
	struct tl_settings by_pcp = { .classify = TC_TWOLEVEL_CLASSIFY_PCP };
	u8 class_of[TL_MAP_SIZE];

	if (!flow->by_pcp)
		return flow->dscp < 0 ? TL_CLASS(flow->band, flow->color) :
					class_of_dscp(config, flow->dscp);
	if (config->settings.classify == TC_TWOLEVEL_CLASSIFY_PCP)
		return config->class_of[flow->pcp];
	by_pcp.bands = config->settings.bands;
	tl_map_build(class_of, &by_pcp);
	return class_of[flow->pcp];
}

static int base_of(const char *digits, const char *unit)
{
	if (!strncasecmp(digits, "0x", 2) || mentions_any_of(unit, "hex|hexadecimal|0x"))
		return 16;
	if (mentions_any_of(unit, "bin|binary") ||
	    (strlen(digits) == DSCP_BITS && strspn(digits, "01") == DSCP_BITS))
		return 2;
	return 10;
}

/* Takes one name or number from *@text. */
static bool take_dscp(const char **text, const char *unit, u32 *dscp)
{
	const char *rest = skip_any_of(*text, "af|cs");
	char word[16], *end;
	unsigned long number;
	size_t len;

	for (size_t i = 0; i < ARRAY_SIZE(spoken); i++) {
		const char *after = skip_any_of(*text, spoken[i].phrases);

		if (after != *text) {
			*text = after;
			*dscp = spoken[i].dscp;
			return true;
		}
	}

	/* "AF 31" is one word. */
	len = rest - *text;
	rest += strspn(rest, " -");
	if (snprintf(word, sizeof(word), "%.*s%.*s", (int)len, *text,
		     (int)strcspn(rest, BETWEEN_PARTS), rest) >= sizeof(word))
		return false;
	*text = rest + strcspn(rest, BETWEEN_PARTS);
	if (!isdigit((u8)*word) && tl_parse_dscp(word, dscp))
		return true;
	number = strtoul(word, &end, base_of(word, unit));
	*dscp = number;
	return end > word && !*end && number < TL_DSCPS;
}

int dscp_parse(const char *text, const struct notation *notation, u32 *dscp, struct tl_error *err)
{
	const char *unit = notation && notation->unit ? notation->unit : "";
	const char *rest = text;
	struct tl_text digits;
	int parts = 0;
	u32 part;

	/* A spreadsheet may have made 18.0 of 18. */
	if (strpbrk(text, ".,+") && quantity_parse_whole(text, U32_MAX, &part)) {
		digits = text_of("%u", part);
		rest = digits.s;
	}
	while (*text != '-') {
		rest = skip_any_of(rest + strspn(rest, BETWEEN_PARTS), "dscp");
		rest += strspn(rest, BETWEEN_PARTS);
		if (!*rest && parts)
			return 0;
		if (!take_dscp(&rest, unit, &part))
			break;
		if (parts++ && part != *dscp)
			return tl_fail(err, "\"%.40s\" names two DSCPs, %u and %u: a row has one",
				       text, *dscp, part);
		*dscp = part;
	}
	return tl_fail(err, "\"%.40s\" is not a DSCP: write a name such as ef, af41 or cs1, or %s",
		       text, base_of("", unit) == 16 ? "00 to 3f" : "0 to 63");
}

int pcp_parse(const char *text, u32 *key, struct tl_error *err)
{
	const char *digit = text + strcspn(text, "0123456789"), *rest = digit + !!*digit;

	if (quantity_parse_whole(text, PCPS, key))
		return 0;
	if (is_any_of(text, "best effort|be|default")) {
		*key = 0;
		return 0;
	}

	/* One digit, perhaps with words around it. CS5 is a DSCP, and #DIV/0! an error. */
	if (*digit && *digit < '0' + PCPS && isalnum((u8)*text) && strncasecmp(text, "cs", 2) &&
	    !strpbrk(rest, "0123456789")) {
		*key = *digit - '0';
		if (is_any_of(rest + strspn(rest, " "), "de|dei"))
			*key += TC_TWOLEVEL_KEY_DEI;
		return 0;
	}
	return tl_fail(err, "\"%.40s\" is not a VLAN priority: write one of 0 to 7", text);
}
