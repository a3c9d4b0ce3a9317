// SPDX-License-Identifier: GPL-2.0
#include "release.h"

struct tl_text tl_loaded_version(void)
{
	FILE *file = fopen("/sys/module/sch_twolevel/version", "re");
	struct tl_text version = {};

	if (!file)
		return version;
	if (fgets(version.s, sizeof(version.s), file))
		version.s[strcspn(version.s, "\n")] = '\0';
	fclose(file);
	return version;
}

/* Returns a word that came after 1.0 and that @r sets, or NULL. */
static const char *newer_word(const struct tl_settings *r)
{
	for (u32 band = 0; band < TL_BANDS; band++) {
		if (tl_deadline_of(r, band) != TC_TWOLEVEL_DEADLINE_OFF)
			return "deadline";
		if (r->band[band].cir_share || r->band[band].eir_share)
			return "cir or eir in percent";
	}
	for (u32 i = 0; i < r->nr_map; i++)
		if (r->map[i].key == TC_TWOLEVEL_KEY_CONTROL)
			return "key control";
	if (r->framing)
		return "atm or ptm";
	if (r->wash)
		return "wash";
	return r->memlimit ? "memlimit" : NULL;
}

int tl_fit_to_release(struct tl_settings *request, const char *version, struct tl_error *err)
{
	const char *word = newer_word(request);

	if (strncmp(version, "1.0.", strlen("1.0.")))
		return 0;
	if (word)
		return tl_fail(err, "the loaded module, %s, has no %s: load the new sch_twolevel",
			       version, word);
	request->named &= BIT(TCA_TWOLEVEL_DEADLINE) - 1;
	for (u32 band = 0; band < TL_BANDS; band++)
		request->band[band].named &= BIT(TCA_TWOLEVEL_BAND_DEADLINE) - 1;
	return 0;
}
