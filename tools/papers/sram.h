/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Shrimali, Keslassy and McKeown's SRAM in front of a DRAM packet buffer. Time
 * is in slots, of which a cell takes one on the line.
 */
#ifndef _TWOLEVEL_SRAM_H
#define _TWOLEVEL_SRAM_H

#include "tools/output/study.h"

#define SRAM_MAX_QUEUES		2000000
#define SRAM_MAX_BLOCK		512
#define SRAM_MAX_LOAD		0.9999
#define SRAM_LEAST_CHANCE	1e-30

struct sram {
	u32 queues;
	u32 block;		/* cells that the DRAM moves at once, in as many slots */
	double load;
};

struct sram_sizes {
	u32 tail, head;		/* cells */
	u32 lookahead;		/* slots */
};

/* The distributions of the two independent parts of an occupancy. */
struct sram_model {
	struct sram sram;
	/* The cells that fill no block: the chance of at most @first + i, up to the mean. */
	double *remainder;
	u32 first;
	/* The chance of i blocks that wait for the DRAM, or are in its hands. */
	double *blocks;
	u32 nr_blocks;
};

static inline u32 sram_worst_case(const struct sram *sram)
{
	return sram->queues * (sram->block - 1);
}

void sram_model_init(struct sram_model *m, const struct sram *sram);
void sram_model_free(struct sram_model *m);

/* The chance that an SRAM without bounds holds more than @cells. */
double sram_tail_exceeds(const struct sram_model *m, u32 cells);
double sram_head_exceeds(const struct sram_model *m, u32 lookahead, u32 cells);

/* The least sizes. At the head, a full SRAM and a late block get half of @underflow each. */
struct sram_sizes sram_size(const struct sram_model *m, double overflow, double underflow);

#define SRAM_LEVELS		32
#define SRAM_LEVEL_OF_SIZE	24	/* the level that is the size under test */

/* The share of slots in which an SRAM held more than each level. */
struct sram_levels {
	s64 cells[SRAM_LEVELS];
	struct figure exceeded[SRAM_LEVELS];
};

struct sram_seen {
	struct sram_levels tail, head;
	struct figure late;	/* the share of requests whose cell had not come */
};

struct sram_trial {
	struct sram sram;
	struct sram_sizes sizes;
	double burst;		/* mean cells in a row for one queue */
	u64 slots, seed;
};

/* The memory managers, slot by slot, with SRAM that has no bounds. */
void sram_simulate(const struct sram_trial *trial, struct sram_seen *seen);

struct sram_case {
	struct sram_trial trial;	/* its sizes are to be found */
	double overflow, underflow;
	bool simulate, warned;
};

/* Adds the case to @out, as its present point. Returns 0, or complains and returns EXIT_BAD. */
int sram_study(struct study_output *out, struct sram_case *c);

#endif /* _TWOLEVEL_SRAM_H */
