/* SPDX-License-Identifier: GPL-2.0 */
/* The layout of a traffic table: where its header is, and what each column holds. */
#ifndef _TWOLEVEL_COLUMNS_H
#define _TWOLEVEL_COLUMNS_H

#include "quantity.h"
#include "sheet.h"

enum column {
	COLUMN_NAME,
	COLUMN_DSCP,
	COLUMN_BAND,
	COLUMN_COLOR,
	COLUMN_RATE,		/* from here on they hold quantities */
	COLUMN_SIZE,
	COLUMN_BURST,
	COLUMN_MAX_LOSS,
	COLUMN_MAX_WAIT,
	NR_COLUMNS
};

struct layout {
	char separator;
	char decimal;		/* as in struct notation */
	int last_header_row;
	int nr_cells;		/* of the header */
	int index[NR_COLUMNS];	/* negative if there is no such column */
	char unit[NR_COLUMNS][32];
	char unknown[128];	/* the other columns' headings, as many as fit */
};

const char *column_name(enum column column);
enum quantity column_quantity(enum column column);

/* Returns 0 or -1. */
int layout_find(struct layout *layout, const char *text, struct tl_error *err);

/* "" if the row lacks it. But for the name, it is made plain with fold_text(). */
const char *layout_cell(const struct layout *layout, struct row *row, enum column column);

#endif /* _TWOLEVEL_COLUMNS_H */
