// SPDX-License-Identifier: GPL-2.0
/*
 * One stream of cells is both what arrives at the tail and what the arbiter asks
 * of the head. The tail's DRAM writes a block of the queue that has had one
 * longest; the head's reads one for the queue that ran short first.
 */
#include "batches.h"
#include "sram.h"
#include "tools/base/memory.h"
#include "tools/base/random.h"

#define NO_QUEUE	U32_MAX

struct ring {
	u32 *queue;
	u32 size, first, length;
};

struct dram {
	struct ring waiting;
	u32 queue;		/* whose block it is moving */
	u32 busy;		/* for this many more slots */
};

/* How many slots found an SRAM above just so many of its levels. */
struct census {
	s64 lowest, step;
	u64 slots[SRAM_LEVELS + 1];
	struct ratio exceeded[SRAM_LEVELS];
};

struct queue {
	u32 unwritten;		/* cells in the tail that the DRAM has not begun on */
	u32 unclaimed;		/* cells in the head, or on their way, that no request is for */
	s32 held;		/* cells in the head, less the requests that are overdue */
};

struct memory {
	u32 block;
	struct queue *queue;
	struct dram writer, reader;
	struct ring lookahead;
	s64 tail_cells, head_cells;
	struct census tail, head;
	u64 requests, late;	/* in this batch */
};

static struct ring ring_of(u32 size)
{
	return (struct ring){ allocate(size, sizeof(u32)), .size = size };
}

static void push(struct ring *ring, u32 queue)
{
	u32 at = ring->first + ring->length++;

	ring->queue[at < ring->size ? at : at - ring->size] = queue;
}

static u32 pop(struct ring *ring)
{
	u32 queue = ring->queue[ring->first++];

	ring->first = ring->first < ring->size ? ring->first : 0;
	ring->length--;
	return queue;
}

static bool finishes(struct dram *dram)
{
	return dram->busy && !--dram->busy;
}

static bool starts(struct dram *dram, u32 block)
{
	if (dram->busy || !dram->waiting.length)
		return false;
	dram->queue = pop(&dram->waiting);
	dram->busy = block;
	return true;
}

static void run_tail(struct memory *m, u32 arrival)
{
	if (finishes(&m->writer))
		m->tail_cells -= m->block;
	if (arrival != NO_QUEUE) {
		m->tail_cells++;
		if (++m->queue[arrival].unwritten == m->block)
			push(&m->writer.waiting, arrival);
	}
	if (!starts(&m->writer, m->block))
		return;
	m->queue[m->writer.queue].unwritten -= m->block;
	if (m->queue[m->writer.queue].unwritten >= m->block)
		push(&m->writer.waiting, m->writer.queue);
}

/* A late request takes its cell as soon as that comes. */
static void run_head(struct memory *m, u32 request)
{
	u32 due = pop(&m->lookahead);

	push(&m->lookahead, request);
	if (finishes(&m->reader)) {
		s32 *held = &m->queue[m->reader.queue].held;

		*held += m->block;
		m->head_cells += clamp_t(s32, *held, 0, m->block);
	}
	if (request != NO_QUEUE && !m->queue[request].unclaimed--) {
		m->queue[request].unclaimed += m->block;
		push(&m->reader.waiting, request);
	}
	starts(&m->reader, m->block);
	if (due == NO_QUEUE)
		return;
	m->requests++;
	if (m->queue[due].held-- > 0)
		m->head_cells--;
	else
		m->late++;
}

static void start_census(struct census *census, double mean, u32 size)
{
	census->step = fmax(1, ceil((size - mean) / SRAM_LEVEL_OF_SIZE));
	census->lowest = size - SRAM_LEVEL_OF_SIZE * census->step;
}

static void count_slot(struct census *census, s64 cells)
{
	s64 above = cells - census->lowest + census->step - 1;

	census->slots[clamp_t(s64, above / census->step, 0, SRAM_LEVELS)]++;
}

static void count_batch(struct census *census, int batch, u64 length)
{
	u64 above = 0;

	for (int level = SRAM_LEVELS; batch >= 0 && level--;) {
		above += census->slots[level + 1];
		ratio_add(&census->exceeded[level], above, length);
	}
	memset(census->slots, 0, sizeof(census->slots));
}

static void finish_census(const struct census *census, double clump, struct sram_levels *levels)
{
	for (int level = 0; level < SRAM_LEVELS; level++) {
		levels->cells[level] = census->lowest + level * census->step;
		levels->exceeded[level] = batches_figure(&census->exceeded[level], clump);
	}
}

/* Each queue starts with a random part of a block, as in the long run. */
static void start_memory(struct memory *m, const struct sram_trial *trial, u64 *random)
{
	const struct sram *sram = &trial->sram;

	m->block = sram->block;
	m->queue = allocate(sram->queues, sizeof(*m->queue));
	for (struct queue *q = m->queue; q < m->queue + sram->queues; q++) {
		q->unwritten = random_bits(random) % m->block;
		q->unclaimed = m->block - 1 - q->unwritten;
		q->held = q->unclaimed;
		m->tail_cells += q->unwritten;
		m->head_cells += q->held;
	}
	/* With one cell a slot, the DRAM is never behind by more than a block for each queue. */
	m->writer.waiting = ring_of(sram->queues + 1);
	m->reader.waiting = ring_of(sram->queues + 1);
	m->lookahead = ring_of(trial->sizes.lookahead);
	while (m->lookahead.length < m->lookahead.size)
		push(&m->lookahead, NO_QUEUE);
	start_census(&m->tail, sram_worst_case(sram) / 2.0, trial->sizes.tail);
	start_census(&m->head, sram_worst_case(sram) / 2.0, trial->sizes.head);
}

void sram_simulate(const struct sram_trial *trial, struct sram_seen *seen)
{
	double load = trial->sram.load, burst = trial->burst;
	double begins = load / (load + burst * (1 - load)), goes_on = 1 - 1 / burst, clump;
	struct memory *m = allocate(1, sizeof(*m));
	u64 length = trial->slots / BATCHES, random = trial->seed;
	struct ratio late = {};
	u32 cell = NO_QUEUE;

	start_memory(m, trial, &random);
	for (int batch = -1; batch < BATCHES; batch++) {
		m->requests = 0;
		m->late = 0;
		for (u64 slot = 0; slot < length; slot++) {
			if (cell == NO_QUEUE || !goes_on || random_uniform(&random) >= goes_on)
				cell = random_uniform(&random) >= begins ? NO_QUEUE :
				       (u32)(random_uniform(&random) * trial->sram.queues);
			run_tail(m, cell);
			run_head(m, cell);
			count_slot(&m->tail, m->tail_cells);
			count_slot(&m->head, m->head_cells);
			show_slots(batch, slot, length);
		}
		count_batch(&m->tail, batch, length);
		count_batch(&m->head, batch, length);
		if (batch >= 0)
			ratio_add(&late, m->late, m->requests);
	}

	/* An excursion lasts no longer than the DRAM's queue, and the remainders, remember. */
	clump = m->block / (1 - load) / (1 - load);
	seen->late = batches_figure(&late, clump);
	clump += trial->sram.queues * burst / load;
	finish_census(&m->tail, clump, &seen->tail);
	finish_census(&m->head, clump, &seen->head);

	free(m->lookahead.queue);
	free(m->reader.waiting.queue);
	free(m->writer.waiting.queue);
	free(m->queue);
	free(m);
}
