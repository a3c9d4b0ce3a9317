// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>

#include "encoding.h"
#include "size.h"

#define IMIX		"64:7/576:4/1500:1"
#define MAX_SIZE	1000000
#define MAX_SCV		1000
#define MAX_WEIGHT	1e18

struct size_text {
	char *rest;		/* NULL at the end */
	struct notation notation;
	struct tl_error *err;
};

/* Takes the text up to the next @separator. */
static char *take(char **rest, const char *separator)
{
	char *part = strsep(rest, separator);

	fold_text(part);
	return part;
}

static int read_bytes(struct size_text *s, const char *text, double *bytes)
{
	if (quantity_parse(text, QUANTITY_BYTES, &s->notation, bytes, s->err))
		return -1;
	if (*bytes < 1 || *bytes > MAX_SIZE)
		return tl_fail(s->err, "a size is 1 to %d bytes, not %.40s", MAX_SIZE, text);
	return 0;
}

/* A weight or an scv, which the column's unit does not apply to. */
static int read_plain(struct size_text *s, const char *text, double *value)
{
	struct notation plain = { .decimal = s->notation.decimal };

	return quantity_parse(text, QUANTITY_FRACTION, &plain, value, s->err);
}

static int read_exponential(struct size_text *s, struct size_law *law)
{
	bool general = !strcasecmp(take(&s->rest, ":"), "ge");

	law->scv = 1;
	if (read_bytes(s, take(&s->rest, ":"), &law->mean))
		return -1;
	if (general != !!s->rest)
		return tl_fail(s->err, "write exp:MEAN or ge:MEAN:SCV, as in ge:1000:4");
	if (general && read_plain(s, take(&s->rest, ""), &law->scv))
		return -1;
	if (law->scv < 1 || law->scv > MAX_SCV)
		return tl_fail(s->err, "ge's squared coefficient of variation is 1 to %d", MAX_SCV);
	return 0;
}

/* Keeps the sizes in order and each once, so that equal laws look alike. */
static int add_to_mix(struct size_law *law, u32 bytes, double weight, struct tl_error *err)
{
	int i = 0;

	while (i < law->nr_mix && law->mix[i].bytes < bytes)
		i++;
	if (i == law->nr_mix || law->mix[i].bytes != bytes) {
		if (law->nr_mix == MAX_MIX)
			return tl_fail(err, "a mix has at most %d sizes", MAX_MIX);
		memmove(law->mix + i + 1, law->mix + i, (law->nr_mix++ - i) * sizeof(*law->mix));
		law->mix[i].bytes = bytes;
		law->mix[i].share = 0;
	}
	law->mix[i].share += weight;
	return 0;
}

static int read_mix(struct size_text *s, struct size_law *law)
{
	while (s->rest) {
		char *entry = take(&s->rest, "/");
		const char *size = take(&entry, ":");
		double bytes, weight = 1;

		if (read_bytes(s, size, &bytes) ||
		    (entry && read_plain(s, take(&entry, ""), &weight)))
			return -1;
		if (bytes != floor(bytes))
			return tl_fail(s->err, "%.40s is not a whole number of bytes", size);
		if (weight > MAX_WEIGHT)
			return tl_fail(s->err, "a weight is at most %g", MAX_WEIGHT);
		if (weight && add_to_mix(law, bytes, weight, s->err))
			return -1;
	}
	if (!law->nr_mix)
		return tl_fail(s->err, "the weights of the mix are all 0");
	size_law_finish_mix(law);
	return 0;
}

int size_parse(const char *text, const struct notation *notation, struct size_law *law,
	       struct tl_error *err)
{
	char copy[1024];
	struct size_text s = { copy, notation ? *notation : (struct notation){ NULL, '.' }, err };
	size_t name = strcspn(text, ": ");

	*law = (struct size_law){};
	if (snprintf(copy, sizeof(copy), "%s", strcasecmp(text, "imix") ? text : IMIX) >=
	    sizeof(copy))
		return tl_fail(err, "a size is written in under %zu bytes", sizeof(copy));
	if (!isalpha((u8)*copy))
		return read_mix(&s, law);
	if (strchr(text, ':') && ((name == 3 && !strncasecmp(text, "exp", name)) ||
				  (name == 2 && !strncasecmp(text, "ge", name))))
		return read_exponential(&s, law);
	return tl_fail(err, "\"%.40s\" is not a size: write 1500, exp:1000, ge:1000:4, imix, "
		       "or a mix such as " IMIX, text);
}
