// SPDX-License-Identifier: GPL-2.0
#include <gsl/gsl_cdf.h>

#include "figure.h"

const char *method_name(enum method method)
{
	static const char * const names[] = {
		[METHOD_NONE]		= "none",
		[METHOD_EXACT]		= "exact",
		[METHOD_SIMULATED]	= "simulated",
		[METHOD_BOUND]		= "bound",
		[METHOD_REPLAY]		= "replay",
		[METHOD_CLOSED_FORM]	= "closed-form",
		[METHOD_MAXENT]		= "maxent",
		[METHOD_FORMULA]	= "formula",
	};

	return names[method];
}

void ratio_add(struct ratio *r, double above, double below)
{
	r->above += above;
	r->below += below;
	r->above_above += above * above;
	r->above_below += above * below;
	r->below_below += below * below;
	r->nr++;
}

/* Student's interval, on the logarithm: the runs' counts of a rare loss are skewed. */
struct figure ratio_figure(const struct ratio *r)
{
	double value, squares, factor;

	if (!r->below)
		return (struct figure){};
	if (r->above <= 0)
		return figure_of(METHOD_SIMULATED, 0);
	value = r->above / r->below;
	squares = r->above_above - 2 * value * r->above_below + value * value * r->below_below;
	factor = exp(gsl_cdf_tdist_Pinv(0.975, r->nr - 1) *
		     sqrt(fmax(squares, 0) * r->nr / (r->nr - 1)) / r->above);
	return (struct figure){ METHOD_SIMULATED, value, value / factor, value * factor };
}

struct tl_text figure_text(struct figure f, number_form *show)
{
	if (f.method == METHOD_BOUND || f.method == METHOD_FORMULA)
		return text_of("<%s", show(f.value).s);
	return f.method ? show(f.value) : text_of("-");
}
