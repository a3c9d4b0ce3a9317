// SPDX-License-Identifier: GPL-2.0
#include "columns.h"
#include "encoding.h"
#include "marks.h"

#define MAX_TITLE_ROWS	100
#define FOUND		1
#define GAVE_UP		2

#define LIKE_A_TARGET	"jitter|variation|pdv|ipdv|fdv|ifdv|latency|delay|wait|rtt|loss|drop|" \
			"availability|uptime|mos|sla|target"

struct search {
	struct layout *layout;
	bool plain;		/* only a plain header will do */
	int rows;
	int near_miss;		/* a row that has some of the headings that are needed */
	const char *missing;
	bool point[2], comma[2];	/* a number has this decimal mark; [1] among remarks */
};

const char *layout_cell(const struct layout *layout, struct row *row, enum column column)
{
	int index = layout->index[column];

	if (index < 0 || index >= row->nr_cells)
		return "";
	if (column != COLUMN_NAME)
		fold_text(row->cell[index]);
	return row->cell[index];
}

bool layout_has(const struct layout *layout, struct row *row, enum column column)
{
	const char *text = layout_cell(layout, row, column);

	if (column >= COLUMN_MAX_LOSS && is_any_of(text, "any|best effort|no limit|unlimited"))
		return false;
	return text[strspn(text, "-")] && !is_any_of(text, "n/a|n.a.|none");
}

static bool has_column(const struct layout *layout, enum column column)
{
	return layout->index[column] >= 0;
}

static bool has_proper(const struct layout *layout, enum column column)
{
	return has_column(layout, column) && !layout->heading[column].synonym;
}

/* Gives each column to its best heading. Two proper names for one are an error. */
static int take_headings(struct layout *layout, struct row *row, struct tl_error *err)
{
	struct heading heading;
	int status = 0;

	memset(layout->index, -1, sizeof(layout->index));
	for (int i = 0; i < row->nr_cells; i++) {
		struct heading *held;

		fold_text(row->cell[i]);
		if (!heading_parse(row->cell[i], &heading))
			continue;
		held = &layout->heading[heading.column];
		if (!has_column(layout, heading.column) || heading.synonym < held->synonym) {
			layout->index[heading.column] = i;
			*held = heading;
		} else if (!heading.synonym &&
			   (heading.column != COLUMN_DSCP || !strcmp(heading.unit, held->unit))) {
			status = tl_fail(err, "row %d: columns %d and %d are both \"%s\"",
					 row->number, layout->index[heading.column] + 1, i + 1,
					 column_name(heading.column));
		}
	}
	return status;
}

static bool has_mark(const struct layout *layout)
{
	return has_column(layout, COLUMN_DSCP) || has_column(layout, COLUMN_COS) ||
	       has_column(layout, COLUMN_BAND);
}

static bool has_amount(const struct layout *layout)
{
	return has_column(layout, COLUMN_RATE) || has_column(layout, COLUMN_PPS) ||
	       has_column(layout, COLUMN_CALL_RATE) || has_column(layout, COLUMN_CIR);
}

static void note_unused(struct layout *layout, const struct row *row)
{
	bool used[MAX_COLUMNS] = {};

	for (int column = 0; column < NR_COLUMNS; column++)
		if (has_column(layout, column))
			used[layout->index[column]] = true;
	for (int i = 0; i < row->nr_cells; i++) {
		const char *heading = row->cell[i];
		char *list = mentions_any_of(heading, LIKE_A_TARGET) ? layout->targets :
								       layout->unused;
		size_t len = strlen(list);

		if (*heading && !used[i] &&
		    len + strlen(heading) + sizeof(", \"\"") <= sizeof(layout->unused))
			sprintf(list + len, "%s\"%s\"", len ? ", " : "", heading);
	}
}

/* What a heading means where that depends on the others. */
static void settle_headings(struct layout *layout, const struct row *row)
{
	layout->plain = has_proper(layout, COLUMN_RATE) &&
			(has_proper(layout, COLUMN_DSCP) || has_proper(layout, COLUMN_BAND));
	if (layout_is_remark(layout, COLUMN_PEAK_WAIT) && has_proper(layout, COLUMN_MAX_WAIT))
		layout->index[COLUMN_PEAK_WAIT] = -1;
	if (layout_is_remark(layout, COLUMN_DSCP))
		layout->index[COLUMN_DSCP] = -1;
	layout->max_delay = has_proper(layout, COLUMN_MAX_WAIT) &&
			    strcasestr(row->cell[layout->index[COLUMN_MAX_WAIT]], "delay");

	/* With nothing else to tell the flows apart, the classes must be such as EF. */
	for (int i = 0; i < row->nr_cells && !has_mark(layout) && has_amount(layout); i++)
		if (is_any_of(row->cell[i], "class|traffic class|qos class"))
			layout->index[COLUMN_DSCP] = i;
}

static int try_header(struct row *row, void *context, struct tl_error *err)
{
	struct search *search = context;
	struct layout *layout = search->layout;
	int status;

	*layout = (struct layout){
		.separator = layout->separator,
		.last_header_row = row->number,
		.nr_cells = row->nr_cells,
	};
	status = take_headings(layout, row, err);
	settle_headings(layout, row);
	if (search->plain ? layout->plain : has_amount(layout) && has_mark(layout)) {
		note_unused(layout, row);
		return status ?: FOUND;
	}
	if (has_amount(layout) != has_mark(layout) && row->nr_filled > 1 && !search->near_miss) {
		search->near_miss = row->number;
		search->missing = has_mark(layout) ? "\"rate\", \"cir\" or \"pps\"" :
						     "\"dscp\", \"cos\" or \"band\"";
	}
	return ++search->rows > MAX_TITLE_ROWS ? GAVE_UP : 0;
}

/* The separator is the one that makes a header of some row. */
static bool try_separators(struct search *search, const char *text, struct tl_error *first)
{
	for (const char *separator = ",;\t|"; *separator; separator++) {
		struct tl_error err;
		int status;

		search->layout->separator = *separator;
		search->rows = 0;
		status = sheet_read(text, *separator, try_header, search, &err);
		if (status == FOUND)
			return true;
		if (status < 0 && !*first->text)
			*first = err;
	}
	return false;
}

/* A plain header comes first, since a title above it may read like a loose one. */
static int find_header(struct search *search, const char *text, struct tl_error *err)
{
	struct tl_error first = {};

	search->plain = true;
	if (try_separators(search, text, &first))
		return 0;
	search->plain = false;
	if (try_separators(search, text, &first))
		return 0;
	if (search->near_miss)
		return tl_fail(err, "row %d: the header has no column %s", search->near_miss,
			       search->missing);
	if (*first.text)
		return tl_fail(err, "%s", first.text);
	return tl_fail(err, "there is no header: a traffic table starts with a row such as "
		       "name,dscp,rate or name,dscp,cir,eir");
}

/* Some tables have a row of units below the headings. */
static void try_units(struct layout *layout, struct row *row)
{
	struct layout with_units = *layout;
	char unit[MAX_UNIT];

	for (int column = COLUMN_DSCP; column < NR_COLUMNS; column++) {
		const char *cell = layout_cell(layout, row, column);

		if (heading_unit(cell, column, unit) && !strpbrk(cell, "0123456789")) {
			if (*unit)
				memcpy(with_units.heading[column].unit, unit, sizeof(unit));
		} else if (!layout_is_remark(layout, column)) {
			return;
		}
	}
	if (row->nr_filled > 1 || *layout_cell(layout, row, COLUMN_RATE) ||
	    *layout_cell(layout, row, COLUMN_CIR)) {
		*layout = with_units;
		layout->last_header_row = row->number;
	}
}

/* A class of service may be "Gold" as well as 5. */
static void try_cos_as_name(struct layout *layout, struct row *row)
{
	struct tl_error ignored;
	u32 pcp;

	if (has_column(layout, COLUMN_NAME) || !layout_has(layout, row, COLUMN_DSCP) ||
	    !layout_has(layout, row, COLUMN_COS) ||
	    !pcp_parse(layout_cell(layout, row, COLUMN_COS), &pcp, &ignored))
		return;
	layout->index[COLUMN_NAME] = layout->index[COLUMN_COS];
	layout->index[COLUMN_COS] = -1;
}

static int study_row(struct row *row, void *context, struct tl_error *err)
{
	struct search *search = context;
	struct layout *layout = search->layout;

	if (row->number == layout->last_header_row + 1 && !search->rows++)
		try_units(layout, row);
	if (row->number <= layout->last_header_row)
		return 0;
	try_cos_as_name(layout, row);
	for (int column = COLUMN_SIZE; column < NR_COLUMNS; column++) {
		char mark = quantity_decimal_mark(layout_cell(layout, row, column));

		search->point[layout_is_remark(layout, column)] |= mark == '.';
		search->comma[layout_is_remark(layout, column)] |= mark == ',';
	}
	return 0;
}

int layout_find(struct layout *layout, const char *text, struct tl_error *err)
{
	struct search search = { .layout = layout };
	bool remarks;

	if (find_header(&search, text, err))
		return -1;
	search.rows = 0;
	if (sheet_read(text, layout->separator, study_row, &search, err))
		return -1;

	/* Who separates cells with commas writes decimals with points. */
	search.point[0] |= layout->separator == ',';
	remarks = !search.point[0] && !search.comma[0];
	if (search.point[remarks] != search.comma[remarks])
		layout->decimal = search.point[remarks] ? '.' : ',';
	return 0;
}
