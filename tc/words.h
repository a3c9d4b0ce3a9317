/* SPDX-License-Identifier: GPL-2.0 */
/* The qdisc's words, to and from its settings. tc and the helper share them. */
#ifndef _TWOLEVEL_WORDS_H
#define _TWOLEVEL_WORDS_H

#include "error.h"
#include "grammar.h"

/* Adds the words to @request, which starts zeroed but for @request->fresh. This
 * checks each word's form; tl_config_change() checks them as a whole.
 * "rate 10%" is a share of the speed of @dev, which may be NULL.
 * Returns -1, or 0 with a warning for the user in @err, which is "" if there is none.
 */
int tl_words_parse_for(const char *dev, struct tl_settings *request, int argc, char * const argv[],
		       struct tl_error *err);

static inline int tl_words_parse(struct tl_settings *request, int argc, char * const argv[],
				 struct tl_error *err)
{
	return tl_words_parse_for(NULL, request, argc, argv, err);
}

/* Prints the words that @s names, with a space between them. @s is a dump, or
 * the settings of a struct tl_config. @ranges shortens a map to keys such as 8-15.
 */
void tl_words_write(FILE *out, const struct tl_settings *s, bool ranges);

/* As "tc qdisc show", whose readers expect each key on its own. */
static inline void tl_words_print(FILE *out, const struct tl_settings *s)
{
	tl_words_write(out, s, false);
}

#endif /* _TWOLEVEL_WORDS_H */
