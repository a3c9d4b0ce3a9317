// SPDX-License-Identifier: GPL-2.0
/* Settings and statistics for "tc -j". A key has one type, whatever is set. */
#include <stdio.h>

#include "grammar.h"
#include "print.h"

static struct tl_text key_of(const struct tl_word *word, const char *suffix)
{
	struct tl_text key;

	snprintf(key.s, sizeof(key.s), "%s_%s", word->name, suffix);
	return key;
}

static void put_share(const struct tl_word *word, u32 share)
{
	put_json(float, key_of(word, "percent").s, 100.0 * share / TC_TWOLEVEL_WHOLE);
}

/* In microseconds, as tc's times are. */
static void put_deadline(const char *key, u32 deadline)
{
	put_json(u64, key, deadline == TC_TWOLEVEL_DEADLINE_OFF ? 0 : deadline);
}

static void put_level(const struct tl_word *word, struct tc_twolevel_level level)
{
	if (level.kind == TC_TWOLEVEL_LEVEL_SHARE)
		put_share(word, level.value);
	else if (level.kind == TC_TWOLEVEL_LEVEL_OFF)
		put_json(bool, key_of(word, "off").s, true);
	else
		put_json(u64, word->name, level.value);
	if (word->attr == TCA_TWOLEVEL_LIMIT)
		put_json(string, "limit_unit",
			 level.kind == TC_TWOLEVEL_LEVEL_BYTES ? "bytes" : "packets");
}

static void put_array(const char *key, const void *items, u32 count, bool wide)
{
	open_json_array(PRINT_JSON, key);
	for (u32 i = 0; i < count; i++)
		put_json(u64, NULL, wide ? ((const u64 *)items)[i] : ((const u32 *)items)[i]);
	close_json_array(PRINT_JSON, NULL);
}

static void put_map(const struct tl_settings *s)
{
	open_json_array(PRINT_JSON, "map");
	for (u32 i = 0; i < s->nr_map; i++) {
		int color = tl_minor_color(s->map[i].minor);

		open_json_object(NULL);
		put_json(string, "key", tl_key_text(s->classify, s->map[i].key).s);
		put_json(u64, "band", tl_minor_band(s->map[i].minor));
		if (color >= 0)
			put_json(string, "color", tl_name_of(tl_color_names, color));
		close_json_object();
	}
	close_json_array(PRINT_JSON, NULL);
}

static void put_word(const struct tl_word *word, const struct tl_settings *s, struct tl_value value)
{
	switch (word->form) {
	case TL_FORM_SWITCH:
		if (word->attr == TCA_TWOLEVEL_SPLIT_GSO)
			put_json(bool, "split_gso", value.number == TC_TWOLEVEL_SPLIT_ALWAYS);
		else
			put_json(bool, word->name, true);
		break;
	case TL_FORM_NUMBER:
		put_json(int, word->name, value.number);
		break;
	case TL_FORM_SIZE:
	case TL_FORM_RATE:
		put_json(u64, word->name, value.number);
		if (value.share)
			put_share(word, value.share);
		break;
	case TL_FORM_TIME:
		put_deadline(word->name, value.number);
		break;
	case TL_FORM_LEVEL:
		put_level(word, value.level);
		break;
	case TL_FORM_NAME:
		put_json(string, word->name, tl_name_of(word->names, value.number));
		break;
	case TL_FORM_QUANTA:
		put_array(word->name, s->quanta, s->nr_quanta, false);
		break;
	case TL_FORM_MAP:
		put_map(s);
		break;
	}
}

static void put_words(const struct tl_settings *s, int band)
{
	struct tl_value value;

	for (const struct tl_word *word = tl_words; word->name; word++)
		if (tl_word_is_shown(word, s, band, &value))
			put_word(word, s, value);
}

/* The one in force in each band. */
static void put_deadlines(const struct tl_settings *s)
{
	open_json_array(PRINT_JSON, "deadlines");
	for (u32 band = 0; band < min_t(u32, s->bands, TL_BANDS); band++)
		put_deadline(NULL, tl_deadline_of(s, band));
	close_json_array(PRINT_JSON, NULL);
}

void tl_settings_print_json(const struct tl_settings *s)
{
	put_words(s, -1);
	if (s->mark_mask)
		put_json(u64, "mask", s->mark_mask);
	if (tl_names(s, TCA_TWOLEVEL_PARTIAL))
		put_json(bool, "partial", true);
	else
		put_deadlines(s);

	open_json_array(PRINT_JSON, "band");
	for (int band = 0; band < TL_BANDS; band++) {
		if (!s->band[band].named)
			continue;
		open_json_object(NULL);
		put_json(int, "band", band);
		put_words(s, band);
		close_json_object();
	}
	close_json_array(PRINT_JSON, NULL);
}

static void put_counters(const char *color, const struct tc_twolevel_counters *c, bool monitored)
{
	open_json_object(color);
	put_json(u64, "threshold", c->threshold);
	put_json(u64, "offered_packets", c->offered_packets);
	put_json(u64, "offered_bytes", c->offered_bytes);
	put_json(u64, "offered_segments", c->offered_segments);
	put_json(u64, "sent_packets", c->sent_packets);
	put_json(u64, "sent_bytes", c->sent_bytes);
	put_json(u64, "sent_segments", c->sent_segments);
	put_json(u64, "refused", tl_refused(c));
	put_json(u64, "refused_threshold", c->refused_threshold);
	put_json(u64, "refused_cap", c->refused_cap);
	put_json(u64, "refused_cross", c->refused_cross);
	put_json(u64, "refused_other", c->refused_other);
	put_json(u64, "evicted", c->evicted);
	put_json(u64, "expired", c->expired);
	put_json(u64, "marked", c->marked);
	put_json(u64, "backlog_packets", c->backlog_packets);
	put_json(u64, "backlog_bytes", c->backlog_bytes);
	put_json(u64, "standby_packets", c->standby_packets);
	if (monitored || c->wait_packets) {
		put_json(u64, "wait_packets", c->wait_packets);
		put_json(u64, "wait_total_us", c->wait_total_us);
		put_json(u64, "wait_mean_ns", (u64)tl_mean_wait_ns(c));
		put_json(u64, "wait_peak_ns", c->wait_peak_ns);
	}
	close_json_object();
}

void tl_stats_print_json(const struct tl_stats *stats)
{
	put_json(u64, "peak_occupancy", stats->peak);
	if (stats->memory.limit) {
		put_json(u64, "memory_used", stats->memory.used);
		put_json(u64, "memory_peak", stats->memory.peak);
		put_json(u64, "memory_limit", stats->memory.limit);
	}
	if (stats->bin_width) {
		put_json(u64, "histogram_bin_width", stats->bin_width);
		put_array("histogram", stats->histogram, TC_TWOLEVEL_BINS, true);
	}

	open_json_array(PRINT_JSON, "bands");
	for (int band = 0; band < TL_BANDS; band++) {
		if (!(stats->bands & BIT(band)))
			continue;
		open_json_object(NULL);
		put_json(int, "band", band);
		put_json(bool, "child", stats->children & BIT(band));
		for (int color = 0; color < TL_COLORS; color++)
			put_counters(tl_color_names[color], &stats->class[band][color],
				     stats->bin_width);
		close_json_object();
	}
	close_json_array(PRINT_JSON, NULL);
}
