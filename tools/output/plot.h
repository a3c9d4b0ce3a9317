/* SPDX-License-Identifier: GPL-2.0 */
/* The picture of one prediction, for --plot FILE. */
#ifndef _TWOLEVEL_PLOT_H
#define _TWOLEVEL_PLOT_H

#include "chart.h"
#include "gnuplot.h"

/* Draws each flow's loss, each band's wait, and the occupancy's distribution
 * with the thresholds marked. A failure leaves @path as it was, and
 * returns EXIT_BAD.
 */
int plot_prediction(const char *path, const struct traffic *traffic,
		    const struct tl_config *config, const struct prediction *prediction);

/* Adds an empty panel for distributions of the occupancy. */
struct panel *plot_occupancy_panel(struct chart *chart, const struct tl_config *config);

/* Adds the distribution, and marks the thresholds that the flows meet. */
void plot_occupancy(struct panel *panel, const char *name, const struct traffic *traffic,
		    const struct tl_config *config, const struct prediction *prediction);

#endif /* _TWOLEVEL_PLOT_H */
