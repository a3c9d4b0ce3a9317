// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "traffic.h"

static void write_rate(FILE *out, const struct flow *flow)
{
	double rate = flow->rate;
	char prefix[] = { tolower((u8)*take_prefix(&rate, 0, 1000)), '\0' };

	fprintf(out, flow->flood ? "flood" : "%.6g%sbit", rate, prefix);
}

static void write_size(FILE *out, const struct size_law *law)
{
	if (law->nr_mix == 1)
		fprintf(out, "%u", law->mix[0].bytes);
	else if (law->nr_mix)
		for (int i = 0; i < law->nr_mix; i++)
			fprintf(out, "%s%u:%.6g", i ? "/" : "", law->mix[i].bytes,
				law->mix[i].share);
	else if (law->scv == 1)
		fprintf(out, "exp:%.6g", law->mean);
	else
		fprintf(out, "ge:%.6g:%.6g", law->mean, law->scv);
}

static void write_flow(FILE *out, const struct flow *flow, bool dscps, bool bands)
{
	print_csv_text(out, flow->name);
	if (dscps)
		fprintf(out, ",%s", flow->dscp < 0 ? "" :
			tl_key_text(TC_TWOLEVEL_CLASSIFY_DSCP, flow->dscp).s);
	if (flow->dscp < 0)
		fprintf(out, ",%u,%s", flow->band, tl_color_names[flow->color]);
	else if (bands)
		fputs(",,", out);
	fputc(',', out);
	write_rate(out, flow);
	fputc(',', out);
	write_size(out, &flow->size);
	fprintf(out, ",%.6g,", flow->burst);
	if (flow->max_loss)
		fprintf(out, "%.6g", flow->max_loss);
	fputc(',', out);
	if (flow->max_wait)
		fprintf(out, "%.6gms", flow->max_wait * 1000);
	fputc('\n', out);
}

void table_write(FILE *out, const struct traffic *traffic)
{
	bool dscps = false, bands = false;

	for (int i = 0; i < traffic->nr_flows; i++) {
		dscps |= traffic->flow[i].dscp >= 0;
		bands |= traffic->flow[i].dscp < 0;
	}
	fprintf(out, "name,%s%srate,size,burst,max_loss,max_wait\n", dscps ? "dscp," : "",
		bands ? "band,color," : "");
	for (int i = 0; i < traffic->nr_flows; i++)
		write_flow(out, &traffic->flow[i], dscps, bands);
}

void counts_print(const struct capture_counts *counts, const struct tl_config *config)
{
	printf("%-11s %4s  %-9s %12s %15s\n", "mark", "band", "color", "packets", "bytes");
	for (u32 key = 0; key < TL_MAP_SIZE; key++)
		if (counts->mark[key].packets)
			printf("%-11s %4u  %-9s %12llu %15llu\n", mark_name(config, key).s,
			       tl_band_of(config->class_of[key]),
			       tl_color_names[tl_color_of(config->class_of[key])],
			       counts->mark[key].packets, counts->mark[key].bytes);
	printf("%-27s %12llu %15llu  in %.2f s\n", "total", counts->packets, counts->bytes,
	       counts->seconds);
}

static json_t *flow_json(const struct flow *flow)
{
	json_t *sizes = json_array();

	for (int i = 0; i < flow->size.nr_mix; i++)
		json_array_append_new(sizes, json_pack("{si,sf}", "bytes", flow->size.mix[i].bytes,
						       "share", flow->size.mix[i].share));
	return json_pack("{ss,so?,si,ss,sf,sf,so,sf}", "name", flow->name,
			 "dscp", flow->dscp < 0 ? NULL : json_integer(flow->dscp),
			 "band", flow->band, "color", tl_color_names[flow->color],
			 "rate", flow->rate, "mean_size", flow->size.mean, "sizes", sizes,
			 "burst", flow->burst);
}

json_t *traffic_json(const struct traffic *traffic, double seconds)
{
	json_t *flows = json_array();

	for (int i = 0; i < traffic->nr_flows; i++)
		json_array_append_new(flows, flow_json(&traffic->flow[i]));
	return json_pack("{sf,so}", "seconds", seconds, "flows", flows);
}

static void add_counts(json_t *object, json_int_t packets, json_int_t bytes)
{
	json_object_update_new(object, json_pack("{sI,sI}", "packets", packets, "bytes", bytes));
}

json_t *capture_json(const struct traffic *traffic, const struct capture_counts *counts,
		     const struct tl_config *config)
{
	json_t *json = traffic_json(traffic, counts->seconds);
	int flow_of[TL_MAP_SIZE];

	add_counts(json, counts->packets, counts->bytes);
	capture_flows_by_key(traffic, config, flow_of);
	for (u32 key = 0; key < TL_MAP_SIZE; key++)
		if (counts->mark[key].packets)
			add_counts(json_array_get(json_object_get(json, "flows"), flow_of[key]),
				   counts->mark[key].packets, counts->mark[key].bytes);
	return json;
}
