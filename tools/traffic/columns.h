/* SPDX-License-Identifier: GPL-2.0 */
/* The layout of a traffic table: where its header is, and what each column holds. */
#ifndef _TWOLEVEL_COLUMNS_H
#define _TWOLEVEL_COLUMNS_H

#include "headings.h"
#include "sheet.h"

struct layout {
	char separator;
	char decimal;		/* as in struct notation */
	bool plain;		/* "rate", and "dscp" or "band", go by their proper names */
	bool max_delay;		/* that is the heading of max_wait */
	int last_header_row;
	int nr_cells;		/* of the header */
	int index[NR_COLUMNS];	/* negative if there is no such column */
	struct heading heading[NR_COLUMNS];
	char unused[128];	/* the other columns' headings, as many as fit, */
	char targets[128];	/* but for those that look like targets */
};

/* Returns 0 or -1. */
int layout_find(struct layout *layout, const char *text, struct tl_error *err);

/* "" if the row lacks it. But for the name, it is made plain with fold_text(). */
const char *layout_cell(const struct layout *layout, struct row *row, enum column column);

/* Does the cell say anything? */
bool layout_has(const struct layout *layout, struct row *row, enum column column);

/* A plain table is whole without its synonyms, so there they may be mere remarks. */
static inline bool layout_is_remark(const struct layout *layout, enum column column)
{
	return layout->plain && layout->heading[column].synonym;
}

#endif /* _TWOLEVEL_COLUMNS_H */
