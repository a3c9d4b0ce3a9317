// SPDX-License-Identifier: GPL-2.0
/* Printing settings as the words that set them. */
#include "words.h"

#define SHORTEST_RANGE	3

bool tl_word_is_shown(const struct tl_word *word, const struct tl_settings *s, int band,
		      struct tl_value *value)
{
	struct tl_field field = band < 0 ? tl_fields[word->attr] : tl_band_fields[word->band_attr];
	const void *at = (band < 0 ? (const void *)s : &s->band[band]) + field.offset;
	int attr = band < 0 ? word->attr : word->band_attr;

	*value = (struct tl_value){};
	if (!attr || !((band < 0 ? s->named : s->band[band].named) & BIT(attr)))
		return false;
	if (word->share_attr)
		value->share = *(const u32 *)((const void *)&s->band[band] +
					      tl_band_fields[word->share_attr].offset);
	if (word->form == TL_FORM_LEVEL)
		value->level = *(const struct tc_twolevel_level *)at;
	else if (field.size == sizeof(u64))
		value->number = *(const u64 *)at;
	else if (field.size)
		value->number = word->least < 0 ? (s64)*(const s32 *)at : *(const u32 *)at;
	return word->form != TL_FORM_SWITCH || (value->number && value->number == word->least);
}

/* A newer kernel may have names that this does not. */
const char *tl_name_of(const char * const names[], u64 index)
{
	while (*names && index--)
		names++;
	return *names ?: "unknown";
}

/* How many entries from @first on give one class to keys that follow each other. */
static u32 run_of(const struct tl_settings *s, u32 first)
{
	const struct tc_twolevel_map *map = s->map + first;
	u32 n = 1;

	while (first + n < s->nr_map && map[n].key == map->key + n &&
	       map[n].key < TC_TWOLEVEL_KEY_DEI && map[n].minor == map->minor)
		n++;
	return n;
}

static void print_map(FILE *out, const struct tl_settings *s, bool ranges)
{
	for (u32 i = 0; i < s->nr_map; i++) {
		u32 key = s->map[i].key, minor = s->map[i].minor, run = run_of(s, i);

		if (ranges && run >= SHORTEST_RANGE) {
			fprintf(out, " %u-%u", key, key + run - 1);
			i += run - 1;
		} else {
			fprintf(out, " %s", tl_key_text(s->classify, key).s);
		}
		fprintf(out, ":%u", tl_minor_band(minor));
		if (tl_minor_color(minor) >= 0)
			fprintf(out, ":%s", tl_name_of(tl_color_names, tl_minor_color(minor)));
	}
}

static void print_value(FILE *out, const struct tl_word *word, const struct tl_settings *s,
			struct tl_value value, bool ranges)
{
	switch (word->form) {
	case TL_FORM_SWITCH:
		break;
	case TL_FORM_NUMBER:
		fprintf(out, " %lld", value.number);
		break;
	case TL_FORM_SIZE:
		fprintf(out, " %s", tl_size_text(value.number).s);
		break;
	case TL_FORM_RATE:
		fprintf(out, " %s", (value.share ? tl_share_text(value.share) :
						   tl_rate_text(value.number)).s);
		break;
	case TL_FORM_TIME:
		fprintf(out, " %s", tl_deadline_text(value.number).s);
		break;
	case TL_FORM_LEVEL:
		fprintf(out, " %s", tl_level_text(value.level).s);
		break;
	case TL_FORM_NAME:
		fprintf(out, " %s", tl_name_of(word->names, value.number));
		if (word->attr == TCA_TWOLEVEL_CLASSIFY && s->mark_mask)
			fprintf(out, " %#x", s->mark_mask);
		break;
	case TL_FORM_QUANTA:
		for (u32 i = 0; i < s->nr_quanta; i++)
			fprintf(out, " %u", s->quanta[i]);
		break;
	case TL_FORM_MAP:
		print_map(out, s, ranges);
		break;
	}
}

void tl_words_write(FILE *out, const struct tl_settings *s, bool ranges)
{
	const char *space = "";
	struct tl_value value;

	for (int band = -1; band < TL_BANDS; band++) {
		if (band >= 0 && s->band[band].named) {
			fprintf(out, "%sband %d", space, band);
			space = " ";
		}
		for (const struct tl_word *word = tl_words; word->name; word++) {
			if (!tl_word_is_shown(word, s, band, &value))
				continue;
			fprintf(out, "%s%s", space, word->name);
			print_value(out, word, s, value, ranges);
			space = " ";
		}
	}
	/* No word, so that a part of the settings is not pasted as the whole. */
	if (tl_names(s, TCA_TWOLEVEL_PARTIAL))
		fputs(" ...", out);
}
