/* SPDX-License-Identifier: GPL-2.0 */
/* The table of the qdisc's words. It drives their parsing, printing and JSON. */
#ifndef _TWOLEVEL_GRAMMAR_H
#define _TWOLEVEL_GRAMMAR_H

#include "values.h"

enum tl_form {
	TL_FORM_SWITCH,		/* takes no value, and stores @least */
	TL_FORM_NUMBER,
	TL_FORM_SIZE,
	TL_FORM_RATE,
	TL_FORM_TIME,
	TL_FORM_LEVEL,
	TL_FORM_NAME,
	TL_FORM_QUANTA,
	TL_FORM_MAP,
};

struct tl_word {
	const char *name;
	enum tl_form form;
	int attr;		/* what it sets in the qdisc, or 0 */
	int band_attr;		/* what it sets after "band B", or 0 */
	int share_attr;		/* what a percentage sets in the band instead, or 0 */
	s64 least, most;
	const char *takes;	/* the accepted form, for errors */
	const char * const *names;
};

/* In the order that they are printed. The last has no name. */
extern const struct tl_word tl_words[];
extern const char tl_words_help[];

/* A word's value: a level for TL_FORM_LEVEL, else a number. */
struct tl_value {
	struct tc_twolevel_level level;
	s64 number;
	u32 share;		/* of a rate that was given in percent */
};

/* Is @word one that @s is shown with? @band is negative for the qdisc's own. */
bool tl_word_is_shown(const struct tl_word *word, const struct tl_settings *s, int band,
		      struct tl_value *value);
const char *tl_nearest_word(const char *name);
const char *tl_name_of(const char * const names[], u64 index);

#endif /* _TWOLEVEL_GRAMMAR_H */
