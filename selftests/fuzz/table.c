// SPDX-License-Identifier: GPL-2.0
/* Any bytes are refused with a cause, or are traffic that can be solved, reported and written. */
#include <math.h>

#include "fuzz.h"
#include "tools/base/text.h"
#include "tools/models/models.h"
#include "tools/output/report.h"
#include "tools/output/traffic.h"
#include "tools/traffic/table.h"

static void check_flow(const struct flow *flow, const struct tl_config *config)
{
	const struct contract *sold = &flow->contract;
	double mean = 0;

	assert(*flow->name);
	assert(flow->band < config->settings.bands && flow->color < TL_COLORS);
	assert(flow->flood ? !flow->rate : flow->rate > 0 && isfinite(flow->rate));
	assert(flow->sold ? flow->flood : !flow->flood || flow->color);
	assert(sold->cir >= 0 && sold->eir >= 0 && sold->cbs >= 0 && sold->ebs >= 0);
	assert(isfinite(sold->cir + sold->eir + sold->cbs + sold->ebs + flow->peak_wait));
	for (int i = 0; i < flow->nr_spells; i++)
		mean += flow->spell[i].share * flow->spell[i].multiple;
	assert(!flow->nr_spells || fabs(mean - 1) < 1e-9);
	assert(flow->size.mean > 0.999 && isfinite(flow->size.mean) && isfinite(flow->size.scv));
	assert(flow->burst >= 1 && isfinite(flow->burst));
	assert(flow->max_loss >= 0 && flow->max_loss <= 1 && flow->max_wait >= 0);
}

static void check_solution(const struct traffic *traffic, const struct tl_config *config)
{
	struct prediction p;
	double sent = 0;
	json_t *json;

	prediction_init(&p, traffic->nr_flows);
	exact_solve(&p, traffic, config);
	for (int i = 0; i < traffic->nr_flows; i++) {
		assert(p.flow[i].loss.value >= 0 && p.flow[i].loss.value <= 1);
		assert(isfinite(p.band[traffic->flow[i].band].wait.value));
		sent += p.flow[i].throughput.value;
	}
	assert(sent <= 8.000001 * config->settings.rate);

	/* jansson leaves out a flow whose name is not UTF-8. */
	json = report_json(&p, traffic, config);
	assert(json_array_size(json_object_get(json, "flows")) == traffic->nr_flows);
	json_decref(json);
	prediction_free(&p);
}

static void check_written(const struct traffic *traffic, const struct tl_config *config)
{
	struct traffic again;
	struct tl_error err;
	char *text = NULL;
	size_t len = 0;
	FILE *out = open_memstream(&text, &len);

	table_write(out, traffic);
	fclose(out);
	assert(!table_parse(&again, text, len, config, &err));
	assert(again.nr_flows == traffic->nr_flows);
	for (int i = 0; i < again.nr_flows; i++) {
		const struct flow *a = &traffic->flow[i], *b = &again.flow[i];

		assert(a->band == b->band && a->color == b->color);
		assert(fabs(a->rate - b->rate) <= 1e-5 * a->rate);
	}
	traffic_free(&again);
	free(text);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	static const struct tl_settings request = {
		.named = BIT(TCA_TWOLEVEL_LIMIT) | BIT(TCA_TWOLEVEL_RATE), .fresh = 1,
		.limit = { TC_TWOLEVEL_LEVEL_NUMBER, 10 }, .rate = 12500000,
	};
	static struct tl_config config;
	struct tl_error err = {};
	struct traffic traffic;
	bool sold = false;

	assert(config.limit || try_change(&config, &request));
	if (table_parse(&traffic, (const char *)data, size, &config, &err)) {
		assert(*err.text && !traffic.flow);
		for (const char *c = err.text; *c;)
			assert(!is_control(utf8_next(&c)));
		return 0;
	}
	for (int i = 0; i < traffic.nr_flows; i++) {
		check_flow(&traffic.flow[i], &config);
		sold |= traffic.flow[i].sold;
	}
	/* Contracts are only simulated, and never fitted. */
	if (!sold) {
		check_solution(&traffic, &config);
		check_written(&traffic, &config);
	}
	traffic_free(&traffic);
	return 0;
}
