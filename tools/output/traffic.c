// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "traffic.h"
#include "tools/base/text.h"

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

static void write_spells(FILE *out, const struct flow *flow)
{
	for (const struct spell *s = flow->spell; s < flow->spell + flow->nr_spells; s++) {
		bool brief = s->duration < 1;

		fprintf(out, "%s%.5g:%.5g%s:%.5g", s > flow->spell ? "/" : "", s->multiple,
			s->duration * (brief ? 1000 : 1), brief ? "ms" : "s", s->share);
	}
}

static void write_flow(FILE *out, const struct flow *flow, bool dscps, bool bands, bool spells)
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
	fputc(',', out);
	if (!flow->nr_spells)
		fprintf(out, "%.6g", flow->burst);
	fputc(',', out);
	if (flow->max_loss)
		fprintf(out, "%.6g", flow->max_loss);
	fputc(',', out);
	if (flow->max_wait)
		fprintf(out, "%.6gms", flow->max_wait * 1000);
	if (spells)
		fputc(',', out);
	write_spells(out, flow);
	fputc('\n', out);
}

void table_write(FILE *out, const struct traffic *traffic)
{
	bool dscps = false, bands = false, spells = false;

	for (int i = 0; i < traffic->nr_flows; i++) {
		dscps |= traffic->flow[i].dscp >= 0;
		bands |= traffic->flow[i].dscp < 0;
		spells |= traffic->flow[i].nr_spells > 0;
	}
	fprintf(out, "name,%s%srate,size,burst,max_loss,max_wait%s\n", dscps ? "dscp," : "",
		bands ? "band,color," : "", spells ? ",spells" : "");
	for (int i = 0; i < traffic->nr_flows; i++)
		write_flow(out, &traffic->flow[i], dscps, bands, spells);
}
