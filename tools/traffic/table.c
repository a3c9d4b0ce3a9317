// SPDX-License-Identifier: GPL-2.0
/* A flow from each row. columns.c has found what the cells hold. */
#include <ctype.h>
#include <math.h>

#include "columns.h"
#include "encoding.h"
#include "table.h"
#include "tc/values.h"
#include "tools/base/memory.h"
#include "tools/base/terminal.h"

#define DEFAULT_SIZE	"imix"
#define MAX_WARNINGS	10

struct table {
	struct layout layout;
	const struct tl_config *config;
	struct traffic *traffic;
	int warnings;
};

/* Each column's reader gets a cell that is not blank, and returns 0 or -1. */
struct cell {
	const char *text;
	struct notation notation;
	const struct tl_config *config;
	struct tl_error *err;
};

static bool is_any_of(const char *text, const char * const words[])
{
	while (*words && strcasecmp(text, *words))
		words++;
	return *words;
}

static bool is_blank(const char *text)
{
	return is_any_of(text, (const char * const []){ "", "-", "n/a", "none", NULL });
}

static int read_quantity(const struct cell *cell, enum column column, double *value)
{
	return quantity_parse(cell->text, column_quantity(column), &cell->notation, value,
			      cell->err);
}

/* A spreadsheet may write 1 as 1.0. */
static bool parse_whole(const char *text, u32 below, u32 *whole)
{
	struct tl_error ignored;
	double value;

	if (quantity_parse(text, QUANTITY_NUMBER, NULL, &value, &ignored) ||
	    value != floor(value) || value >= below)
		return false;
	*whole = value;
	return true;
}

static int read_dscp(const struct cell *cell, struct flow *flow)
{
	u32 dscp, class;

	if (!parse_whole(cell->text, TL_DSCPS, &dscp) && !tl_parse_dscp(cell->text, &dscp))
		return tl_fail(cell->err, "\"%.40s\" is not a DSCP: write a name such as ef, af41 "
			       "or cs1, or 0 to 63", cell->text);
	class = class_of_dscp(cell->config, dscp);
	flow->dscp = dscp;
	flow->band = tl_band_of(class);
	flow->color = tl_color_of(class);
	return 0;
}

static int read_band(const struct cell *cell, struct flow *flow)
{
	if (!parse_whole(cell->text, TL_BANDS, &flow->band))
		return tl_fail(cell->err, "\"%.40s\" is not a band: write 0 to %d", cell->text,
			       TL_BANDS - 1);
	if (flow->band >= cell->config->settings.bands)
		return tl_fail(cell->err, "the last band is %u: give the words \"bands %u\"",
			       cell->config->settings.bands - 1, flow->band + 1);
	return 0;
}

static int read_color(const struct cell *cell, struct flow *flow)
{
	if (tl_parse_color(cell->text, &flow->color))
		return 0;
	return tl_fail(cell->err, "\"%.40s\" is not a color: write committed, excess or violate, "
		       "or green, yellow or red", cell->text);
}

static int read_rate(const struct cell *cell, struct flow *flow)
{
	flow->flood = !strcasecmp(cell->text, "flood");
	if (flow->flood && flow->color == TC_TWOLEVEL_COMMITTED)
		return tl_fail(cell->err, "a committed flow cannot be a flood: give it a rate, or "
			       "the color excess");
	if (flow->flood || !strcmp(cell->text, "0"))
		return 0;
	if (read_quantity(cell, COLUMN_RATE, &flow->rate))
		return -1;
	if (flow->rate > MAX_RATE || (flow->rate && flow->rate < 1e-3))
		return tl_fail(cell->err, "a rate is 0.001 bit/s to 10 Tbit/s, not %.40s",
			       cell->text);
	return 0;
}

static int read_size(const struct cell *cell, struct flow *flow)
{
	return size_parse(cell->text, &cell->notation, &flow->size, cell->err);
}

static int read_burst(const struct cell *cell, struct flow *flow)
{
	if (read_quantity(cell, COLUMN_BURST, &flow->burst))
		return -1;
	if (flow->burst < 1 || flow->burst > MAX_BURST)
		return tl_fail(cell->err, "a burst is 1 to %.0f packets, not %.40s", MAX_BURST,
			       cell->text);
	return 0;
}

static int read_max_loss(const struct cell *cell, struct flow *flow)
{
	if (flow->flood)
		return tl_fail(cell->err, "a flood has no loss to bound: leave the cell empty");
	if (read_quantity(cell, COLUMN_MAX_LOSS, &flow->max_loss))
		return -1;
	if (!flow->max_loss)
		return tl_fail(cell->err, "no buffer promises a loss of 0: write one such as 1e-9");
	if (flow->max_loss > 1)
		return tl_fail(cell->err, "\"%.40s\" is above 100%%; a percentage needs its %%",
			       cell->text);
	return 0;
}

static int read_max_wait(const struct cell *cell, struct flow *flow)
{
	if (read_quantity(cell, COLUMN_MAX_WAIT, &flow->max_wait))
		return -1;
	if (!flow->max_wait)
		return tl_fail(cell->err, "no link promises a wait of 0: write one such as 1ms");
	return 0;
}

/* They run in this order, so a band or a color overrides what the DSCP gives. */
static int (* const readers[NR_COLUMNS])(const struct cell *cell, struct flow *flow) = {
	[COLUMN_DSCP]		= read_dscp,
	[COLUMN_BAND]		= read_band,
	[COLUMN_COLOR]		= read_color,
	[COLUMN_RATE]		= read_rate,
	[COLUMN_SIZE]		= read_size,
	[COLUMN_BURST]		= read_burst,
	[COLUMN_MAX_LOSS]	= read_max_loss,
	[COLUMN_MAX_WAIT]	= read_max_wait,
};

static int fail_at(const struct layout *layout, const struct row *row, enum column column,
		   const char *cause, struct tl_error *err)
{
	return tl_fail(err, "row %d, column %d (%s): %.400s", row->number,
		       layout->index[column] + 1, column_name(column), cause);
}

static bool has(const struct layout *layout, struct row *row, enum column column)
{
	return !is_blank(layout_cell(layout, row, column));
}

static int read_flow(const struct table *table, struct row *row, struct flow *flow,
		     struct tl_error *err)
{
	const struct layout *layout = &table->layout;
	struct tl_error cause;

	if (row->last_filled >= layout->nr_cells && layout->separator == ',')
		return tl_fail(err, "row %d, column %d: the header has only %d columns; put quotes "
			       "around a cell that holds a comma", row->number,
			       row->last_filled + 1, layout->nr_cells);
	if (!has(layout, row, COLUMN_RATE))
		return fail_at(layout, row, COLUMN_RATE, "the flow has no rate", err);
	if (!has(layout, row, COLUMN_DSCP) && !has(layout, row, COLUMN_BAND))
		return fail_at(layout, row,
			       layout->index[COLUMN_DSCP] < 0 ? COLUMN_BAND : COLUMN_DSCP,
			       "the flow has neither a dscp nor a band", err);

	size_parse(DEFAULT_SIZE, NULL, &flow->size, err);
	for (int column = COLUMN_DSCP; column < NR_COLUMNS; column++) {
		const char *unit = layout->unit[column];
		struct cell cell = {
			layout_cell(layout, row, column), { *unit ? unit : NULL, layout->decimal },
			table->config, &cause,
		};

		if (!is_blank(cell.text) && readers[column](&cell, flow))
			return fail_at(layout, row, column, cause.text, err);
	}
	return 0;
}

static char *make_name(const char *given, int row)
{
	/* The quote that keeps a spreadsheet from taking a name for a formula. */
	if (given[0] == '\'' && given[1] && strchr("=+-@", given[1]))
		given++;
	return *given ? format_text("%s", given) : format_text("row %d", row);
}

static int add_flow(struct traffic *traffic, struct flow flow, const char *name, int row,
		    struct tl_error *err)
{
	if (traffic->nr_flows == MAX_FLOWS)
		return tl_fail(err, "row %d: a table has at most %d flows", row, MAX_FLOWS);
	flow.name = make_name(name, row);
	traffic->flow[traffic->nr_flows++] = flow;
	return 0;
}

static bool is_comment(const struct row *row)
{
	const char *first = row->cell[0];

	return !strncmp(first, "# ", 2) || (row->nr_filled == 1 && *first && strchr("#`", *first));
}

static void warn_of_row(struct table *table, const struct row *row, const char *what)
{
	if (table->warnings++ < MAX_WARNINGS)
		warning("row %d %s", row->number, what);
}

/* A sum of the rows above has no DSCP or color, but may have a sum of their bands. */
static bool is_total(struct table *table, struct row *row)
{
	static const char * const labels[] = { "total", "totals", "total:", "sum", NULL };
	const struct layout *layout = &table->layout;

	if (is_any_of(layout_cell(layout, row, COLUMN_DSCP), labels) ||
	    is_any_of(layout_cell(layout, row, COLUMN_BAND), labels))
		return true;
	if (!table->traffic->nr_flows || has(layout, row, COLUMN_DSCP) ||
	    has(layout, row, COLUMN_COLOR) ||
	    (!is_any_of(row->cell[0], labels) &&
	     !is_any_of(layout_cell(layout, row, COLUMN_NAME), labels)))
		return false;
	if (has(layout, row, COLUMN_BAND))
		warn_of_row(table, row, "is taken for a total, and left out");
	return true;
}

/* One cell, which is none that a flow needs, and no row with another separator. */
static bool is_note(const struct layout *layout, struct row *row)
{
	return row->nr_filled == 1 && !has(layout, row, COLUMN_RATE) &&
	       !has(layout, row, COLUMN_DSCP) && !has(layout, row, COLUMN_BAND) &&
	       !strpbrk(row->cell[row->last_filled], ",;\t");
}

static int read_row(struct row *row, void *context, struct tl_error *err)
{
	struct flow flow = { .dscp = -1, .burst = 1 };
	struct table *table = context;
	const struct layout *layout = &table->layout;

	if (table->warnings > MAX_FLOWS)
		return tl_fail(err, "row %d: over %d rows are no flows", row->number, MAX_FLOWS);
	if (row->number <= layout->last_header_row || is_comment(row) || is_total(table, row))
		return 0;
	if (is_note(layout, row)) {
		warn_of_row(table, row, "is taken for a note, and left out");
		return 0;
	}
	if (read_flow(table, row, &flow, err))
		return -1;
	if (!flow.rate && !flow.flood) {
		warn_of_row(table, row, "has a rate of 0, and is left out");
		return 0;
	}
	if (flow.dscp >= 0 &&
	    class_of_dscp(table->config, flow.dscp) != TL_CLASS(flow.band, flow.color)) {
		warn_of_row(table, row, "has a band or color that the map does not give to its "
			    "DSCP: the qdisc will need a map entry or a filter");
		flow.dscp = -1;
	}
	return add_flow(table->traffic, flow, layout_cell(layout, row, COLUMN_NAME), row->number,
			err);
}

static int read_text(struct table *table, const char *text, struct tl_error *err)
{
	if (layout_find(&table->layout, text, err) ||
	    sheet_read(text, table->layout.separator, read_row, table, err))
		return -1;
	if (!table->traffic->nr_flows)
		return tl_fail(err, "there is no flow with a rate below the header");
	if (table->warnings > MAX_WARNINGS)
		warning("and so on, for %d more rows", table->warnings - MAX_WARNINGS);
	/* One of them may be a target, misspelt. */
	if (*table->layout.unknown)
		warning("these columns are not used: %s", table->layout.unknown);
	return 0;
}

int table_parse(struct traffic *traffic, const char *bytes, size_t len,
		const struct tl_config *config, struct tl_error *err)
{
	struct table table = { .config = config, .traffic = traffic };
	char *text;
	int status;

	*traffic = (struct traffic){};
	if (len > MAX_TABLE_BYTES)
		return tl_fail(err, "it is no capture, and a table has at most %d MiB",
			       MAX_TABLE_BYTES >> 20);
	text = decode_text(bytes, len, err);
	if (!text)
		return -1;
	/* A row takes at least four bytes. */
	traffic->flow = allocate(min(len / 4 + 1, MAX_FLOWS), sizeof(*traffic->flow));
	status = read_text(&table, text, err);
	free(text);
	if (status)
		traffic_free(traffic);
	return status;
}
