// SPDX-License-Identifier: GPL-2.0
/* Parsing the qdisc's words into a request. */
#include <ctype.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "words.h"

struct parser {
	struct tl_settings *request;
	char * const *next, * const *end;	/* the arguments that are left */
	int band;				/* negative before "band B" */
	const char *entry[TL_KEYS];		/* the text of each entry of the map */
	const char *in_packets;			/* a threshold such as "100p" */
	const char *dev;
	struct tl_error *err;
};

#define warn(p, ...)	snprintf((p)->err->text, sizeof((p)->err->text), __VA_ARGS__)

static const char *peek(const struct parser *p)
{
	return p->next < p->end ? *p->next : "";
}

static int refuse(struct parser *p, const char *name, const char *takes, const char *text)
{
	return tl_fail(p->err, "bad %s \"%.80s\": it takes %s", name, text, takes);
}

static bool is_off(const char *text)
{
	return !strcmp(text, "off") || !strcmp(text, "none");
}

static bool is_for_band(const struct parser *p, const struct tl_word *word)
{
	return p->band >= 0 && word->band_attr;
}

/* Does @text unset @word? What cannot be absent, such as limit, cannot be off. */
static bool unsets(const struct tl_word *word, const char *text)
{
	const u32 never_absent = BIT(TCA_TWOLEVEL_LIMIT) | BIT(TCA_TWOLEVEL_BANDS) |
				 BIT(TCA_TWOLEVEL_STRICT) | BIT(TCA_TWOLEVEL_MODE) |
				 BIT(TCA_TWOLEVEL_COMMITTED) | BIT(TCA_TWOLEVEL_EXCESS) |
				 BIT(TCA_TWOLEVEL_VIOLATE) | BIT(TCA_TWOLEVEL_CLASSIFY);

	return !strcmp(text, "default") || (is_off(text) && !(never_absent & BIT(word->attr)));
}

/* It is named only if it is used, since an older module would refuse it. */
static void store_share(struct tl_band_settings *b, int attr, u32 share)
{
	memcpy((void *)b + tl_band_fields[attr].offset, &share, sizeof(share));
	b->named = share ? b->named | BIT(attr) : b->named & ~BIT(attr);
}

static void store(struct parser *p, const struct tl_word *word, struct tl_value value)
{
	struct tl_field field = tl_fields[word->attr];
	void *base = p->request;
	u32 narrow = value.number;

	if (is_for_band(p, word)) {
		field = tl_band_fields[word->band_attr];
		base = &p->request->band[p->band];
		p->request->band[p->band].named |= BIT(word->band_attr);
		if (word->share_attr)
			store_share(base, word->share_attr, value.share);
	} else {
		p->request->named |= BIT(word->attr);
	}
	if (word->form == TL_FORM_LEVEL)
		memcpy(base + field.offset, &value.level, field.size);
	else if (field.size == sizeof(narrow))
		memcpy(base + field.offset, &narrow, field.size);
	else
		memcpy(base + field.offset, &value.number, field.size);
}

static bool is_limit(struct tc_twolevel_level level)
{
	if (level.kind == TC_TWOLEVEL_LEVEL_BYTES)
		return level.value && level.value <= TC_TWOLEVEL_MAX_BYTES;
	return level.kind == TC_TWOLEVEL_LEVEL_NUMBER && level.value &&
	       level.value <= TC_TWOLEVEL_MAX_PACKETS;
}

static bool parse_value(const struct tl_word *word, const char *text, struct tl_value *value)
{
	bool negative = text[0] == '-', good;
	u32 number = 0;
	u64 rate = 0;

	switch (word->form) {
	case TL_FORM_LEVEL:
		return tl_parse_level(text, &value->level) &&
		       (word->attr != TCA_TWOLEVEL_LIMIT || is_limit(value->level));
	case TL_FORM_NAME:
		good = tl_parse_name(text, word->names, &number);
		value->number = number;
		return good;
	case TL_FORM_RATE:
		if (tl_parse_share(text, &value->share))
			return value->share;
		good = tl_parse_rate(text, &rate);
		value->number = rate;
		break;
	case TL_FORM_TIME:
		good = tl_parse_time(text, &number);
		value->number = number;
		break;
	case TL_FORM_NUMBER:
		good = tl_parse_number(text + negative, &number);
		value->number = negative ? -(s64)number : number;
		break;
	default:
		good = tl_parse_size(text, &number);
		value->number = number;
		break;
	}
	return good && value->number >= word->least && value->number <= word->most;
}

static int parse_quanta(struct parser *p, const struct tl_word *word)
{
	struct tl_settings *r = p->request;
	struct tl_value value;

	r->nr_quanta = 0;
	do {
		if (r->nr_quanta == TL_BANDS || !parse_value(word, peek(p), &value))
			return refuse(p, word->name, word->takes, peek(p));
		r->quanta[r->nr_quanta++] = value.number;
		p->next++;
	} while (isdigit((u8)peek(p)[0]));
	r->named |= BIT(TCA_TWOLEVEL_QUANTA);
	return 0;
}

static int add_entries(struct parser *p, u32 key, u32 last, u32 minor)
{
	struct tl_settings *r = p->request;

	for (; key <= last; key++) {
		if (r->nr_map == TL_KEYS)
			return tl_fail(p->err, "map takes at most %d entries at a time", TL_KEYS);
		p->entry[r->nr_map] = *p->next;
		r->map[r->nr_map++] = (struct tc_twolevel_map){ key, minor };
	}
	p->next++;
	r->named |= BIT(TCA_TWOLEVEL_MAP);
	return 0;
}

static int parse_entry(struct parser *p, const struct tl_word *word)
{
	char copy[64], *rest = copy;
	const char *key_text, *band_text;
	u32 key, last, band, color;

	if (snprintf(copy, sizeof(copy), "%s", peek(p)) >= sizeof(copy) || !strchr(copy, ':'))
		return refuse(p, word->name, word->takes, peek(p));
	key_text = strsep(&rest, ":");
	band_text = strsep(&rest, ":");

	if (!tl_parse_keys(key_text, &key, &last))
		return refuse(p, "map key",
			      "a DSCP's name, 0 to 255, a range such as 8-15, 0de to 7de, arp, nd, control or other",
			      key_text);
	if (!rest && unsets(word, band_text))
		return add_entries(p, key, last, 0);
	if (!tl_parse_number(band_text, &band) || band >= TL_BANDS)
		return refuse(p, "map band", "0 to 15", band_text);
	if (rest && !tl_parse_color(rest, &color))
		return refuse(p, "map color", "committed, excess or violate", rest);
	return add_entries(p, key, last, rest ? TC_TWOLEVEL_MINOR(band, color) : band + 1);
}

static int parse_map(struct parser *p, const struct tl_word *word)
{
	if (unsets(word, peek(p))) {
		if (add_entries(p, TC_TWOLEVEL_KEY_ALL, TC_TWOLEVEL_KEY_ALL, 0))
			return -1;
	} else if (parse_entry(p, word)) {
		return -1;
	}
	while (strchr(peek(p), ':'))
		if (parse_entry(p, word))
			return -1;
	return 0;
}

static int parse_mask(struct parser *p, const struct tl_word *word)
{
	struct tl_settings *r = p->request;

	r->named |= BIT(TCA_TWOLEVEL_MARK_MASK);
	r->mark_mask = 0;
	if (r->classify != TC_TWOLEVEL_CLASSIFY_MARK || !isdigit((u8)peek(p)[0]))
		return 0;
	if (!tl_parse_number(peek(p), &r->mark_mask) || !r->mark_mask)
		return refuse(p, word->name, word->takes, peek(p));
	p->next++;
	return 0;
}

static struct tl_value unset(struct parser *p, const struct tl_word *word, const char *text)
{
	struct tl_settings *r = p->request;
	struct tl_value value = {};

	if (word->attr == TCA_TWOLEVEL_STRICT)
		value.number = TC_TWOLEVEL_STRICT_ALL;
	if (word->attr == TCA_TWOLEVEL_ECN && is_for_band(p, word) && is_off(text))
		value.level.kind = TC_TWOLEVEL_LEVEL_OFF;
	if (word->form == TL_FORM_TIME && is_off(text))
		value.number = TC_TWOLEVEL_DEADLINE_OFF;
	if (word->attr == TCA_TWOLEVEL_QUANTA) {
		r->nr_quanta = 0;
		if (!tl_names(r, TCA_TWOLEVEL_STRICT))
			r->strict = TC_TWOLEVEL_STRICT_ALL;
		r->named |= BIT(TCA_TWOLEVEL_STRICT);
	}
	return value;
}

/* In bytes per second, or 0. Unlike sysfs, this follows the process's namespace. */
static u64 speed_of(const char *dev)
{
	struct ethtool_cmd link = { .cmd = ETHTOOL_GSET };
	struct ifreq request = { .ifr_data = (void *)&link };
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);
	bool known;

	if (fd < 0)
		return 0;
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", dev);
	known = !ioctl(fd, SIOCETHTOOL, &request) && ethtool_cmd_speed(&link) != (u32)SPEED_UNKNOWN;
	close(fd);
	return known ? ethtool_cmd_speed(&link) * 125000ULL : 0;
}

/* As for tc's other qdiscs, the share is of the speed that the device has now. */
static int share_of_speed(struct parser *p, const struct tl_word *word, struct tl_value *value)
{
	u64 speed;

	if (!p->dev || !*p->dev)
		return tl_fail(p->err, "bad rate \"%.80s\": a percentage needs a device", peek(p));
	speed = speed_of(p->dev);
	if (!speed)
		return tl_fail(p->err, "bad rate \"%.80s\": %.16s does not tell its speed", peek(p),
			       p->dev);
	value->number = speed * value->share / TC_TWOLEVEL_WHOLE;
	if (value->number < word->least || value->number > word->most)
		return refuse(p, word->name, word->takes, peek(p));
	return 0;
}

static bool ends_with(const char *text, const char *end)
{
	return strlen(text) >= strlen(end) && !strcmp(text + strlen(text) - strlen(end), end);
}

/* Some values mean in tc what few people would expect. */
static void warn_of_unit(struct parser *p, const struct tl_word *word, struct tl_value value)
{
	const char *text = peek(p);

	if (word->form == TL_FORM_RATE && (ends_with(text, "bps") || ends_with(text, "BPS")))
		warn(p, "in tc, bps means bytes per second, so %s %.80s is %s; for bits, write bit",
		     word->name, text, tl_rate_text(value.number).s);
	if (word->form == TL_FORM_TIME && !strpbrk(text, "sS"))
		warn(p, "in tc, a time with no unit is in microseconds, so %s %.80s is %s",
		     word->name, text, tl_deadline_text(value.number).s);
	if (word->form == TL_FORM_LEVEL && word->attr != TCA_TWOLEVEL_LIMIT &&
	    (ends_with(text, "p") || ends_with(text, "P")))
		p->in_packets = text;
}

static int take_value(struct parser *p, const struct tl_word *word, struct tl_value *value)
{
	u32 time;

	if (parse_value(word, peek(p), value)) {
		warn_of_unit(p, word, *value);
		return value->share && !word->share_attr ? share_of_speed(p, word, value) : 0;
	}
	if (word->form == TL_FORM_LEVEL && strpbrk(peek(p), "sS") && tl_parse_time(peek(p), &time))
		return tl_fail(p->err, "bad %s \"%.80s\": it is packets or bytes; to bound the wait, give \"deadline %.80s\"",
			       word->name, peek(p), peek(p));
	return refuse(p, word->name, word->takes, peek(p));
}

static int parse_word(struct parser *p, const struct tl_word *word)
{
	struct tl_value value = { .number = word->form == TL_FORM_SWITCH ? word->least : 0 };

	if (!word->attr && p->band < 0)
		return tl_fail(p->err, "%s belongs to a band: put \"band B\" before it",
			       word->name);
	if (word->form == TL_FORM_SWITCH) {
		store(p, word, value);
		return 0;
	}
	if (p->next == p->end)
		return tl_fail(p->err, "%s needs a value: it takes %s", word->name, word->takes);
	if (word->form == TL_FORM_MAP)
		return parse_map(p, word);

	if (unsets(word, peek(p)))
		value = unset(p, word, peek(p));
	else if (word->form == TL_FORM_QUANTA)
		return parse_quanta(p, word);
	else if (take_value(p, word, &value))
		return -1;
	p->next++;
	store(p, word, value);
	return word->attr == TCA_TWOLEVEL_CLASSIFY ? parse_mask(p, word) : 0;
}

static int end_band(struct parser *p)
{
	if (p->band >= 0 && !p->request->band[p->band].named)
		return tl_fail(p->err, "nothing is set after \"band %d\" (the number of bands is \"bands N\")",
			       p->band);
	return 0;
}

static int parse_band(struct parser *p)
{
	u32 band;

	if (end_band(p))
		return -1;
	if (!tl_parse_number(peek(p), &band) || band >= TL_BANDS)
		return refuse(p, "band", "0 to 15", peek(p));
	p->next++;
	p->band = band;
	return 0;
}

/* A change need not name the classifier, and then only the kernel can check the keys. */
static int check_keys(struct parser *p, u32 first)
{
	const struct tl_settings *r = p->request;

	if (!r->fresh && !tl_names(r, TCA_TWOLEVEL_CLASSIFY))
		return 0;
	for (u32 i = first; i < r->nr_map; i++) {
		u32 key = r->map[i].key;

		if (key == TC_TWOLEVEL_KEY_ALL || tl_map_has_key(r->classify, key))
			continue;
		if (r->classify == TC_TWOLEVEL_CLASSIFY_DSCP && key < TC_TWOLEVEL_KEY_DEI)
			return tl_fail(p->err, "bad map \"%s\": a DSCP is 0 to 63; if %#x is a TOS byte, its DSCP is %u (%s)",
				       p->entry[i], key, key >> 2,
				       tl_key_text(r->classify, key >> 2).s);
		return tl_fail(p->err, "bad map \"%s\": %s", p->entry[i],
			       tl_map_keys_are[r->classify]);
	}
	return 0;
}

static const struct tl_word *find_word(const char *name)
{
	u32 color;

	if (tl_parse_color(name, &color))
		name = tl_color_names[color];
	for (const struct tl_word *word = tl_words; word->name; word++)
		if (!strcmp(word->name, name))
			return word;
	return NULL;
}

static int refuse_word(const char *name, struct tl_error *err)
{
	const char *nearest = tl_nearest_word(name);

	return tl_fail(err, "unknown word \"%.80s\": %s%s%s\"tc qdisc add twolevel help\" lists them",
		       name, nearest ? "did you mean \"" : "", nearest ?: "", nearest ? "\"? " : "");
}

int tl_words_parse_for(const char *dev, struct tl_settings *request, int argc, char * const argv[],
		       struct tl_error *err)
{
	struct parser p = { request, argv, argv + argc, .band = -1, .dev = dev, .err = err };
	u32 first_entry = request->nr_map;

	err->text[0] = '\0';
	while (p.next < p.end) {
		const char *name = *p.next++;
		const struct tl_word *word = find_word(name);

		if (!word && strcmp(name, "band"))
			return refuse_word(name, err);
		if (word ? parse_word(&p, word) : parse_band(&p))
			return -1;
	}
	if (p.in_packets && request->limit.kind == TC_TWOLEVEL_LEVEL_BYTES)
		warn(&p, "limit is in bytes, so \"%.80s\" is taken for bytes, not packets",
		     p.in_packets);
	return end_band(&p) ?: check_keys(&p, first_entry);
}
