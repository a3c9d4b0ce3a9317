// SPDX-License-Identifier: GPL-2.0
#include "scenario.h"
#include "tc/words.h"

int config_change(struct tl_config *config, const struct tl_settings *request, struct tl_error *err)
{
	struct tl_refusal refusal;

	if (!tl_config_change(config, request, ETH_FRAME_LEN, &refusal))
		return 0;
	if (refusal.band >= 0)
		return tl_fail(err, "band %d: %s", refusal.band, refusal.why);
	return tl_fail(err, "%s", refusal.why);
}

int configure(struct tl_config *config, struct tl_settings *request, int argc, char * const argv[],
	      struct tl_error *err)
{
	struct tl_settings own;

	request = request ?: &own;
	*request = (struct tl_settings){ .fresh = !config->limit };
	return tl_words_parse(request, argc, argv, err) ?: config_change(config, request, err);
}
