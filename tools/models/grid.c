// SPDX-License-Identifier: GPL-2.0
/*
 * The elimination of Grassmann, Taksar and Heyman, which subtracts nothing, in
 * the order of nested dissection: a box is cut along a line, each half is
 * reduced to moves among the states around it, and then the line is. That takes
 * the cube of the side, where going row by row takes the fourth power.
 */
#include "grid.h"
#include "system.h"
#include "tools/base/memory.h"

#define UNCUT_AREA	9

struct box {
	struct point least, most;
};

/* The states around a box, and then those of the line that cuts it. */
struct front {
	int nr_around, nr_states;
	struct point *state;
	double *rate;		/* a square matrix, until the box around this takes it over */
	double *entry;		/* for each state of the line, the chance-weighted rates into it */
	struct front *half[2];
};

struct solver {
	const struct grid *grid;
	int *place;		/* by grid_index(): where a state is in the front at hand */
	double *weight;
};

static bool is_state(const struct grid *grid, struct point p)
{
	return (p.x >= 0 && p.y >= 0 && p.x + p.y <= grid->side) || (p.x == -1 && !p.y);
}

static bool is_inside(struct box box, struct point p)
{
	return p.x >= box.least.x && p.x <= box.most.x && p.y >= box.least.y && p.y <= box.most.y;
}

/* Adds the states of @box that are outside @hole. */
static void add_states(struct front *f, const struct grid *grid, struct box box, struct box hole)
{
	struct point p;

	for (p.x = box.least.x; p.x <= box.most.x; p.x++) {
		for (p.y = box.least.y; p.y <= box.most.y; p.y++) {
			if (is_inside(hole, p))
				p.y = hole.most.y;
			else if (is_state(grid, p))
				f->state[f->nr_states++] = p;
		}
	}
}

/* The moves that touch the line, and no state that is gone. */
static void add_moves(const struct solver *s, struct front *f)
{
	int n = f->nr_states;

	for (int i = f->nr_around; i < n; i++) {
		for (int j = 0; j < i; j++) {
			struct point a = f->state[i], b = f->state[j];

			if (abs(a.x - b.x) > 1 || abs(a.y - b.y) > 1)
				continue;
			f->rate[i * n + j] = s->grid->rate(s->grid, a, b);
			f->rate[j * n + i] = s->grid->rate(s->grid, b, a);
		}
	}
}

static void add_half(const struct solver *s, struct front *f, struct front *half)
{
	for (int i = 0; i < half->nr_around; i++) {
		double *row = f->rate + s->place[grid_index(half->state[i])] * f->nr_states;
		const double *rate = half->rate + i * half->nr_states;

		for (int j = 0; j < half->nr_around; j++)
			row[s->place[grid_index(half->state[j])]] += rate[j];
	}
	free(half->rate);
}

static void add_scaled(double *restrict to, const double *restrict from, double factor, int count)
{
	int i = 0;

	/* In pairs, so that -O2 makes vectors of them. */
	for (; i + 1 < count; i += 2) {
		to[i] += factor * from[i];
		to[i + 1] += factor * from[i + 1];
	}
	if (i < count)
		to[i] += factor * from[i];
}

static void eliminate_line(struct front *f)
{
	int n = f->nr_states;

	for (int k = n - 1; k >= f->nr_around; k--) {
		double *entry = f->entry + (k - f->nr_around) * n, *onward = f->rate + k * n;
		double out = sum_weights(onward, 0, k);

		scale_weights(onward, k, 1 / out);
		for (int i = 0; i < k; i++) {
			double rate = flush_tiny(f->rate[i * n + k]);

			entry[i] = rate / out;
			if (rate)
				add_scaled(f->rate + i * n, onward, rate, k);
		}
	}
}

/* Splits @whole across its longer side. A small one is all line. */
static struct box cut(struct box whole, struct box half[2])
{
	int width = whole.most.x - whole.least.x + 1, height = whole.most.y - whole.least.y + 1;
	struct box line = whole;

	half[0] = whole;
	half[1] = whole;
	if (width * height <= UNCUT_AREA) {
		half[0].most.x = -1;
		half[1].most.x = -1;
	} else if (width >= height) {
		line.least.x += width / 2;
		line.most.x = line.least.x;
		half[0].most.x = line.least.x - 1;
		half[1].least.x = line.least.x + 1;
	} else {
		line.least.y += height / 2;
		line.most.y = line.least.y;
		half[0].most.y = line.least.y - 1;
		half[1].least.y = line.least.y + 1;
	}
	return line;
}

static struct front *reduce(const struct solver *s, struct box box)
{
	struct box half[2], line, around, nothing = { .most.x = -2 };
	struct front *f;
	int n;

	box.most.x = min(box.most.x, s->grid->side - box.least.y);
	box.most.y = min(box.most.y, s->grid->side - box.least.x);
	if (box.most.x < box.least.x || box.most.y < box.least.y)
		return NULL;
	line = cut(box, half);
	around.least = (struct point){ box.least.x - 1, box.least.y - 1 };
	around.most = (struct point){ box.most.x + 1, box.most.y + 1 };

	f = allocate(1, sizeof(*f));
	f->half[0] = reduce(s, half[0]);
	f->half[1] = reduce(s, half[1]);
	f->state = allocate(3 * (around.most.x - around.least.x + around.most.y - around.least.y) +
			    UNCUT_AREA, sizeof(*f->state));
	add_states(f, s->grid, around, box);
	f->nr_around = f->nr_states;
	add_states(f, s->grid, line, nothing);
	n = f->nr_states;
	f->rate = allocate(n * n, sizeof(double));
	f->entry = allocate((n - f->nr_around) * n, sizeof(double));

	add_moves(s, f);
	for (int i = 0; i < n; i++)
		s->place[grid_index(f->state[i])] = i;
	for (int i = 0; i < 2; i++)
		if (f->half[i])
			add_half(s, f, f->half[i]);
	eliminate_line(f);
	return f;
}

/* Weighs the line from the states around it, and then the halves. Frees @f. */
static void weigh(const struct solver *s, struct front *f)
{
	if (!f)
		return;
	for (int k = f->nr_around; k < f->nr_states; k++) {
		const double *entry = f->entry + (k - f->nr_around) * f->nr_states;
		double weight = 0;

		for (int i = 0; i < k; i++)
			weight += s->weight[grid_index(f->state[i])] * entry[i];
		s->weight[grid_index(f->state[k])] = flush_tiny(weight);
	}
	weigh(s, f->half[0]);
	weigh(s, f->half[1]);
	free(f->state);
	free(f->entry);
	free(f);
}

double *grid_solve(const struct grid *grid)
{
	int nr_states = grid_index((struct point){ grid->side, 0 }) + 1;
	struct solver s = {
		grid, allocate(nr_states, sizeof(int)), allocate(nr_states, sizeof(double)),
	};
	struct front *whole = reduce(&s, (struct box){ .most = { grid->side, grid->side } });

	if (whole)
		free(whole->rate);
	s.weight[0] = 1;
	weigh(&s, whole);
	free(s.place);
	return s.weight;
}
