// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "columns.h"
#include "encoding.h"
#include "kernel/portable.h"

#define MAX_TITLE_ROWS	100
#define FOUND		1
#define GAVE_UP		2

/* Neither case nor the gaps between words count. */
static const struct {
	const char *headings[4];
	enum quantity quantity;
} columns[NR_COLUMNS] = {
	[COLUMN_NAME]	  = { { "name", "flow name" }, QUANTITY_NUMBER },
	[COLUMN_DSCP]	  = { { "dscp" }, QUANTITY_NUMBER },
	[COLUMN_BAND]	  = { { "band" }, QUANTITY_NUMBER },
	[COLUMN_COLOR]	  = { { "color", "colour" }, QUANTITY_NUMBER },
	[COLUMN_RATE]	  = { { "rate", "bit rate" }, QUANTITY_RATE },
	[COLUMN_SIZE]	  = { { "size", "packet size" }, QUANTITY_BYTES },
	[COLUMN_BURST]	  = { { "burst" }, QUANTITY_NUMBER },
	[COLUMN_MAX_LOSS] = { { "max_loss", "maximum loss" }, QUANTITY_FRACTION },
	[COLUMN_MAX_WAIT] = { { "max_wait", "maximum wait", "max delay" }, QUANTITY_TIME },
};

struct search {
	struct layout *layout;
	int rows;
	int near_miss;		/* a row that has some of the headings that are needed */
	const char *missing;
	bool point, comma;	/* some number has this decimal mark */
};

const char *column_name(enum column column)
{
	return columns[column].headings[0];
}

enum quantity column_quantity(enum column column)
{
	return columns[column].quantity;
}

const char *layout_cell(const struct layout *layout, struct row *row, enum column column)
{
	int index = layout->index[column];

	if (index < 0 || index >= row->nr_cells)
		return "";
	if (column != COLUMN_NAME)
		fold_text(row->cell[index]);
	return row->cell[index];
}

/* What follows @heading in @cell, or NULL if @cell does not start with those words. */
static const char *after_heading(const char *cell, const char *heading)
{
	for (; *heading; heading++) {
		if (!isalpha((u8)*heading))
			cell += strspn(cell, " _-.");
		else if (tolower((u8)*cell++) != *heading)
			return NULL;
	}
	return isalnum((u8)*cell) ? NULL : cell;
}

/* Copies the unit of "(Mbit/s)", "[ms]", "_ms" or "in %". Is that all there is in @text? */
static bool read_unit(const char *text, enum column column, char *unit, size_t room)
{
	bool bracketed;

	text += strspn(text, " _-,:/");
	bracketed = *text == '(' || *text == '[';
	text += strspn(text, "([ ");
	if (!strncasecmp(text, "in ", 3))
		text += 3;
	snprintf(unit, room, "%.*s", (int)strcspn(text, ")]"), text);
	fold_text(unit);
	return !*unit || bracketed ||
	       (column >= COLUMN_RATE && quantity_is_unit(unit, column_quantity(column)));
}

/* The column that @cell is the heading of, or -1. */
static int match_heading(const char *cell, struct layout *layout)
{
	char unit[sizeof(layout->unit[0])];

	cell += strspn(cell, "# ");
	for (int column = 0; column < NR_COLUMNS; column++) {
		for (const char * const *heading = columns[column].headings; *heading; heading++) {
			const char *rest = after_heading(cell, *heading);

			if (rest && read_unit(rest, column, unit, sizeof(unit))) {
				memcpy(layout->unit[column], unit, sizeof(unit));
				return column;
			}
		}
	}
	return -1;
}

static void note_unknown(struct layout *layout, const char *heading)
{
	size_t used = strlen(layout->unknown);

	if (*heading && used + strlen(heading) + sizeof(", \"\"") <= sizeof(layout->unknown))
		sprintf(layout->unknown + used, "%s\"%s\"", used ? ", " : "", heading);
}

static int try_header(struct row *row, void *context, struct tl_error *err)
{
	struct search *search = context;
	struct layout *layout = search->layout;
	bool has_rate, has_class;
	int status = FOUND;

	*layout = (struct layout){
		.separator = layout->separator,
		.last_header_row = row->number,
		.nr_cells = row->nr_cells,
	};
	memset(layout->index, -1, sizeof(layout->index));
	for (int i = 0; i < row->nr_cells; i++) {
		int column;

		fold_text(row->cell[i]);
		column = match_heading(row->cell[i], layout);
		if (column < 0)
			note_unknown(layout, row->cell[i]);
		else if (layout->index[column] < 0)
			layout->index[column] = i;
		else
			status = tl_fail(err, "row %d: columns %d and %d are both \"%s\"",
					 row->number, layout->index[column] + 1, i + 1,
					 column_name(column));
	}

	has_rate = layout->index[COLUMN_RATE] >= 0;
	has_class = layout->index[COLUMN_DSCP] >= 0 || layout->index[COLUMN_BAND] >= 0;
	if (has_rate && has_class)
		return status;
	if ((has_rate || has_class) && row->nr_filled > 1) {
		search->near_miss = row->number;
		search->missing = has_rate ? "\"dscp\" or \"band\"" : "\"rate\"";
	}
	return ++search->rows > MAX_TITLE_ROWS ? GAVE_UP : 0;
}

/* The separator is the one that makes a header of some row. */
static int find_header(struct search *search, const char *text, struct tl_error *err)
{
	struct tl_error first = {};

	for (const char *separator = ",;\t|"; *separator; separator++) {
		int status;

		search->layout->separator = *separator;
		search->rows = 0;
		status = sheet_read(text, *separator, try_header, search, err);
		if (status == FOUND)
			return 0;
		if (status < 0 && !*first.text)
			first = *err;
	}
	if (search->near_miss)
		return tl_fail(err, "row %d: the header has no column %s", search->near_miss,
			       search->missing);
	if (*first.text)
		return tl_fail(err, "%s", first.text);
	return tl_fail(err, "there is no header: a traffic table starts with a row such as "
		       "name,dscp,rate or name,band,color,rate");
}

/* Some tables have a row of units below the headings. */
static void try_units(struct layout *layout, struct row *row)
{
	struct layout with_units = *layout;
	char unit[sizeof(layout->unit[0])];

	for (int column = COLUMN_DSCP; column < NR_COLUMNS; column++) {
		const char *cell = layout_cell(layout, row, column);

		if (!read_unit(cell, column, unit, sizeof(unit)) || strpbrk(cell, "0123456789"))
			return;
		if (*unit)
			memcpy(with_units.unit[column], unit, sizeof(unit));
	}
	if (row->nr_filled > 1 || *layout_cell(layout, row, COLUMN_RATE)) {
		*layout = with_units;
		layout->last_header_row = row->number;
	}
}

static int study_row(struct row *row, void *context, struct tl_error *err)
{
	struct search *search = context;
	struct layout *layout = search->layout;

	if (row->number == layout->last_header_row + 1 && !search->rows++)
		try_units(layout, row);
	if (row->number <= layout->last_header_row)
		return 0;
	for (int column = COLUMN_RATE; column < NR_COLUMNS; column++) {
		char mark = quantity_decimal_mark(layout_cell(layout, row, column));

		search->point |= mark == '.';
		search->comma |= mark == ',';
	}
	return 0;
}

int layout_find(struct layout *layout, const char *text, struct tl_error *err)
{
	struct search search = { .layout = layout };

	if (find_header(&search, text, err))
		return -1;
	search.rows = 0;
	if (sheet_read(text, layout->separator, study_row, &search, err))
		return -1;

	/* Who separates cells with commas writes decimals with points. */
	search.point |= layout->separator == ',';
	if (search.point != search.comma)
		layout->decimal = search.point ? '.' : ',';
	return 0;
}
