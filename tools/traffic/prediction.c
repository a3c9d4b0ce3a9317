// SPDX-License-Identifier: GPL-2.0
#include "prediction.h"
#include "tools/base/memory.h"

void prediction_init(struct prediction *p, int nr_flows)
{
	*p = (struct prediction){ .flow = allocate(nr_flows, sizeof(*p->flow)) };
}

void prediction_free(struct prediction *p)
{
	free(p->flow);
	free(p->occupancy);
	*p = (struct prediction){};
}
