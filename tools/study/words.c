// SPDX-License-Identifier: GPL-2.0
/* Ranges among the qdisc's words. */
#include "study.h"
#include "tc/grammar.h"
#include "tools/base/terminal.h"

/* The word that @text is, or that the list @text starts with. */
static const struct tl_word *find_word(const char *text)
{
	static const struct tl_word band = { "band", .form = TL_FORM_NUMBER };
	size_t len = strcspn(text, ",");

	for (const struct tl_word *word = tl_words; word->name; word++)
		if (strlen(word->name) == len && !strncmp(word->name, text, len))
			return word;
	return strcmp(text, band.name) ? NULL : &band;
}

/* Of a bare number. */
static const char *unit_of(const struct tl_word *word)
{
	if (word->form == TL_FORM_LEVEL)
		return "packets";
	if (word->form == TL_FORM_NUMBER)
		return word->attr == TCA_TWOLEVEL_OVERHEAD || word->attr == TCA_TWOLEVEL_MPU ?
		       "bytes" : NULL;
	if (word->attr == TCA_TWOLEVEL_DEADLINE)
		return NULL;
	return word->form == TL_FORM_NAME ? NULL : "bytes";
}

int study_vary_words(struct study *study, int argc, char **argv)
{
	const struct tl_word *word = NULL;
	const char *band = NULL;

	for (int i = 0; i < argc; i++) {
		const char **argument = (const char **)&argv[i];
		const struct tl_word *named = find_word(*argument);
		char name[24];

		if (word && !strcmp(word->name, "band") && !named)
			band = is_range(*argument) ? "B" : *argument;
		if (named && (named->form == TL_FORM_SWITCH || !is_range(*argument)))
			word = named;
		if (!word)
			continue;
		if (band && word->band_attr)
			snprintf(name, sizeof(name), "band %.4s %s", band, word->name);
		else
			snprintf(name, sizeof(name), "%s", word->name);
		if (study_vary(study, name, argument,
			       word->form == TL_FORM_RATE ? RANGE_WORD_RATE :
			       word->attr == TCA_TWOLEVEL_DEADLINE ? RANGE_TIME : RANGE_LEVEL,
			       unit_of(word)))
			return EXIT_BAD;
	}
	return 0;
}
