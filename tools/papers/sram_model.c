// SPDX-License-Identifier: GPL-2.0
/*
 * The tail holds R + b M cells, and the head at most R + lookahead - b M. R is a
 * sum of Q terms, each uniform on 0 to b - 1, and M is the length of an M/D/1
 * queue.
 */
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "sram.h"
#include "tools/base/memory.h"

#define DEVIATIONS	20	/* of R from its mean; beyond them is less than 1e-88 */
#define NEGLIGIBLE	(SRAM_LEAST_CHANCE * 1e-15)
#define MOST_IN_A_TURN	48	/* blocks that arrive while one is written; more is negligible */

/*
 * R's chances are the coefficients of ((1 - z^b) / (1 - z))^Q, whose differential
 * equation gives each from three earlier ones. Up to the mean they are the
 * solution of that recurrence that grows fastest, so it is stable, and it may
 * start far out in the tail from anything. The upper half is their mirror image.
 */
static void find_remainder(struct sram_model *m)
{
	long double *padded, *a, sum = 0, total = 0;
	double queues = m->sram.queues, block = m->sram.block;
	double deviation = sqrt(queues * (block * block - 1) / 12);
	u32 most = sram_worst_case(&m->sram), count, b = m->sram.block;

	m->first = fmax(0, most / 2.0 - DEVIATIONS * deviation);
	count = most / 2 - m->first + 1;
	padded = allocate(b + count, sizeof(*padded));
	a = padded + b;
	a[0] = 1;
	for (long i = 0; i + 1 < count; i++) {
		long double n = m->first + i;

		a[i + 1] = ((n + queues) * a[i] + (n + 1 - block - queues * block) * a[i + 1 - b] +
			    (most + block - n) * a[i - b]) / (n + 1);
	}
	for (u32 i = 0; i < count; i++)
		total += 2 * (m->first + i) == most ? a[i] : 2 * a[i];
	m->remainder = allocate(count, sizeof(*m->remainder));
	for (u32 i = 0; i < count; i++) {
		sum += a[i];
		m->remainder[i] = fmaxl(sum / total, 0);
	}
	free(padded);
}

/* By the balance across each cut of the chain of departures, which has no subtraction. */
static void find_blocks(struct sram_model *m)
{
	double load = m->sram.load, more_than[MOST_IN_A_TURN];
	/* Each chance is about exp(-2 (1 - load)) times the last, or less. */
	u32 room = MOST_IN_A_TURN - log(NEGLIGIBLE) / (1 - load), n;

	for (int k = 0; k < MOST_IN_A_TURN; k++)
		more_than[k] = gsl_cdf_poisson_Q(k, load);
	m->blocks = allocate(room, sizeof(*m->blocks));
	m->blocks[0] = 1 - load;
	for (n = 1; n < room && m->blocks[n - 1] > NEGLIGIBLE; n++) {
		double up = n <= MOST_IN_A_TURN ? m->blocks[0] * more_than[n - 1] : 0;

		for (u32 k = 1; k < min(n, MOST_IN_A_TURN); k++)
			up += m->blocks[n - k] * more_than[k];
		m->blocks[n] = up * exp(load);
	}
	m->nr_blocks = n;
}

void sram_model_init(struct sram_model *m, const struct sram *sram)
{
	m->sram = *sram;
	find_remainder(m);
	find_blocks(m);
}

void sram_model_free(struct sram_model *m)
{
	free(m->remainder);
	free(m->blocks);
}

static double remainder_at_most(const struct sram_model *m, s64 cells)
{
	return cells < m->first ? 0 : m->remainder[cells - m->first];
}

static double remainder_exceeds(const struct sram_model *m, s64 cells)
{
	s64 mirror = sram_worst_case(&m->sram) - cells - 1;

	return mirror < cells ? remainder_at_most(m, mirror) : 1 - remainder_at_most(m, cells);
}

/* The chance that R + @step M is above @cells. */
static double exceeds(const struct sram_model *m, s64 step, s64 cells)
{
	double sum = 0;

	for (s64 n = 0; n < m->nr_blocks; n++)
		sum += m->blocks[n] * remainder_exceeds(m, cells - step * n);
	return fmin(sum, 1);
}

double sram_tail_exceeds(const struct sram_model *m, u32 cells)
{
	return exceeds(m, m->sram.block, cells);
}

double sram_head_exceeds(const struct sram_model *m, u32 lookahead, u32 cells)
{
	return exceeds(m, -(s64)m->sram.block, (s64)cells - lookahead);
}

/* The least number of cells that R + @step M passes with at most @chance. */
static s64 least_cells(const struct sram_model *m, s64 step, double chance)
{
	s64 reach = step * m->nr_blocks;
	s64 low = min(reach, 0), high = sram_worst_case(&m->sram) + max(reach, 0);

	while (low < high) {
		s64 middle = low + (high - low) / 2;

		if (exceeds(m, step, middle) > chance)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

struct sram_sizes sram_size(const struct sram_model *m, double overflow, double underflow)
{
	s64 block = m->sram.block, turns = m->nr_blocks;
	double late = 0;

	/* A fetch waits for those that it finds, and then takes a turn itself. */
	while (turns > 1 && (late += m->blocks[turns - 1]) <= underflow / 2)
		turns--;
	return (struct sram_sizes){
		.tail = least_cells(m, block, overflow),
		.head = turns * block + least_cells(m, -block, underflow / 2),
		.lookahead = turns * block,
	};
}
