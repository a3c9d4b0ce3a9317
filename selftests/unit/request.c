// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "request.h"
#include "tc/words.h"

#define MAX_WORDS	1024

static struct tl_error said;

const char *request_parse(struct tl_settings *request, bool fresh, const char *words)
{
	char *copy = strdup(words), *argv[MAX_WORDS];
	int argc = 0, failed;

	for (char *word = strtok(copy, " "); word && argc < MAX_WORDS; word = strtok(NULL, " "))
		argv[argc++] = word;
	*request = (struct tl_settings){ .fresh = fresh };
	failed = tl_words_parse(request, argc, argv, &said);
	free(copy);
	return failed ? said.text : "";
}

const char *request_warning(void)
{
	return said.text;
}

const char *request_try(struct tl_config *config, const char *words)
{
	struct tl_config draft = *config;
	struct tl_settings request;
	struct tl_refusal refusal;
	static char text[256];
	const char *error = request_parse(&request, !config->limit, words);

	if (*error)
		return error;
	if (!tl_config_change(&draft, &request, REQUEST_MTU, &refusal)) {
		*config = draft;
		return "";
	}
	if (refusal.band < 0)
		return refusal.why;
	snprintf(text, sizeof(text), "band %d: %s", refusal.band, refusal.why);
	return text;
}

void request_change(struct tl_config *config, const char *words)
{
	const char *error = request_try(config, words);

	if (*error)
		fail_msg("%s: %s", words, error);
}

void request_add(struct tl_config *config, const char *words)
{
	memset(config, 0, sizeof(*config));
	request_change(config, words);
}

const char *request_show(const struct tl_settings *s)
{
	static char text[16384];
	FILE *out = fmemopen(text, sizeof(text), "w");

	assert_non_null(out);
	tl_words_print(out, s);
	fclose(out);
	return text;
}
