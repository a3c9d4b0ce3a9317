/* SPDX-License-Identifier: GPL-2.0 */
/* The rows and cells of a CSV file. */
#ifndef _TWOLEVEL_SHEET_H
#define _TWOLEVEL_SHEET_H

#include "tc/error.h"

#define MAX_COLUMNS	1024
#define MAX_CELL_BYTES	4096

struct row {
	int number;		/* as a spreadsheet shows it */
	int nr_cells;
	int nr_filled;
	int last_filled;
	char *cell[MAX_COLUMNS];	/* trimmed; "" if empty */
};

/* May alter the cells. Returns 0 to go on. */
typedef int row_reader(struct row *row, void *context, struct tl_error *err);

/* Calls @read for each row of @text that is not empty. Returns 0, -1, or what
 * @read has stopped it with.
 */
int sheet_read(const char *text, char separator, row_reader *read, void *context,
	       struct tl_error *err);

#endif /* _TWOLEVEL_SHEET_H */
