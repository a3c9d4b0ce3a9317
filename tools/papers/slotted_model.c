// SPDX-License-Identifier: GPL-2.0
/*
 * The chain of the paper's (X1, X2), seen after each slot's departure. It is
 * built from the rules, one arrival at a time. Losses are sums of lost packets,
 * and the chain is solved by Grassmann, Taksar and Heyman's elimination: neither
 * subtracts, so a loss of 1e-30 has as many good digits as one of 0.1.
 */
#include <gsl/gsl_randist.h>

#include "slotted.h"
#include "tools/base/memory.h"

#define LOAD_PRECISION	1e-7	/* relative */

struct state {
	u32 safe;		/* X1, where class 1 is stored */
	u32 length;		/* X2; the packets between the two can be overwritten */
};

/* States are numbered by length, and then by how many can be overwritten. */
struct chain {
	const struct slotted *s;
	u32 buffer, threshold;
	double share[2];
	u32 first[SLOTTED_MAX_BUFFER + 2];	/* the first state of each length */
	struct state *state;
	u32 nr_states;
	double *arrivals;	/* the chance of each number in a slot */
	u32 most_arrivals;	/* that a double can tell from impossible */
};

/* What a slot's arrivals make of one state. */
struct slot {
	double *chance;		/* of each state */
	double lost[2];		/* mean packets */
};

static u32 number(const struct chain *c, struct state state)
{
	return c->first[state.length] + state.length - state.safe;
}

/* @count arrivals of one class. Adds those that are lost, times @chance, to @lost. */
static struct state arrive(const struct chain *c, struct state at, int class, u32 count,
			   double chance, double lost[2])
{
	u32 room = c->buffer - (class ? at.length : at.safe), taken;

	if (class && !scheme_overwrites(c->s->scheme))
		room = c->threshold - min(at.length, c->threshold);
	taken = min(count, room);
	lost[class] += chance * (count - taken);
	if (class) {
		at.length += taken;
		at.safe = max(at.safe, min(at.length, c->threshold));
	} else {
		lost[1] += chance * min(taken, at.length - at.safe);
		at.safe += taken;
		at.length = max(at.length, at.safe);
	}
	return at;
}

static struct state depart(const struct chain *c, struct state at)
{
	if (at.length) {
		at.length--;
		at.safe = max(at.safe - 1, min(at.length, c->threshold));
	}
	return at;
}

static void arrive_in_port_order(const struct chain *c, u32 from, struct slot *slot)
{
	double *both = allocate(2 * c->nr_states, sizeof(*both));
	double *now = both, *next = both + c->nr_states, lost[2] = {};
	u32 length = c->state[from].length, begin = c->first[length];

	now[from] = 1;
	for (u32 count = 0; count <= c->most_arrivals; count++) {
		u32 end = c->first[min(length + count, c->buffer) + 1];
		double *spent = now;

		slot->lost[0] += c->arrivals[count] * lost[0];
		slot->lost[1] += c->arrivals[count] * lost[1];
		for (u32 i = begin; i < end; i++) {
			slot->chance[i] += c->arrivals[count] * now[i];
			for (int class = 0; class < 2 && now[i]; class++) {
				double chance = now[i] * c->share[class];

				next[number(c, arrive(c, c->state[i], class, 1, chance, lost))] +=
					chance;
			}
			now[i] = 0;
		}
		now = next;
		next = spent;
	}
	free(both);
}

/* Those that find the threshold reached are taken class 1 first. */
static void arrive_sorted(const struct chain *c, u32 from, struct slot *slot)
{
	double *split = allocate(c->most_arrivals + 2, sizeof(*split));
	struct state at = c->state[from];
	u32 count = 0;

	for (; at.length < c->threshold && count <= c->most_arrivals; count++) {
		slot->chance[number(c, at)] += c->arrivals[count];
		at = arrive(c, at, 0, 1, 0, slot->lost);
	}
	split[0] = 1;
	for (u32 rest = 0; count + rest <= c->most_arrivals; rest++) {
		for (u32 high = rest + 1; high--;) {
			double chance = c->arrivals[count + rest] * split[high];
			struct state to = arrive(c, at, 0, high, chance, slot->lost);

			to = arrive(c, to, 1, rest - high, chance, slot->lost);
			slot->chance[number(c, to)] += chance;
			split[high + 1] += split[high] * c->share[0];
			split[high] *= c->share[1];
		}
	}
	free(split);
}

double slotted_arrivals(const struct slotted *s, u32 count)
{
	return gsl_ran_binomial_pdf(count, fmin(slotted_load(s) / s->ports, 1), s->ports);
}

static void make_chain(struct chain *c, const struct slotted *s)
{
	double load = slotted_load(s);

	*c = (struct chain){ s, .buffer = s->threshold[0] };
	c->threshold = s->scheme == SCHEME_NONE ? c->buffer : s->threshold[1];
	c->share[0] = s->load[0] / load;
	c->share[1] = s->load[1] / load;
	for (u32 length = 0; length <= c->buffer; length++) {
		u32 exposed = scheme_overwrites(s->scheme) ? length - min(length, c->threshold) : 0;

		c->first[length + 1] = c->first[length] + exposed + 1;
	}
	c->nr_states = c->first[c->buffer + 1];
	c->state = allocate(c->nr_states, sizeof(*c->state));
	for (u32 length = 0; length <= c->buffer; length++)
		for (u32 i = c->first[length]; i < c->first[length + 1]; i++)
			c->state[i] = (struct state){ length - (i - c->first[length]), length };

	c->arrivals = allocate(s->ports + 1, sizeof(*c->arrivals));
	for (u32 count = 0; count <= s->ports; count++) {
		c->arrivals[count] = slotted_arrivals(s, count);
		if (c->arrivals[count])
			c->most_arrivals = count;
	}
}

/* Ruins @move, which has @n rows. A slot shortens the queue by one at most. */
static void find_steady_state(const struct chain *c, double *move, u32 n, double *steady)
{
	double total = 0;

	for (u32 last = n - 1; last; last--) {
		u32 begin = c->first[c->state[last].length - 1];
		const double *out = move + last * n;
		double down = 0;

		for (u32 to = begin; to < last; to++)
			down += out[to];
		for (double *row = move; row < out; row += n) {
			if (!row[last])
				continue;
			row[last] /= down;
			for (u32 to = begin; to < last; to++)
				row[to] += row[last] * out[to];
		}
	}
	steady[0] = 1;
	for (u32 from = 0; from < n; from++) {
		total += steady[from];
		for (u32 to = from + 1; to < n; to++)
			steady[to] += steady[from] * move[from * n + to];
	}
	for (u32 i = 0; i < n; i++)
		steady[i] /= total;
}

void slotted_solve(const struct slotted *s, struct slotted_result *result)
{
	double *move, *steady, *chance, *lengths, (*lost)[2];
	u32 n, buffer = s->threshold[0];
	struct chain c;

	make_chain(&c, s);
	n = c.first[buffer];
	move = allocate(n * n, sizeof(*move));
	steady = allocate(n, sizeof(*steady));
	lost = allocate(n, sizeof(*lost));
	lengths = allocate(n * (buffer + 1), sizeof(*lengths));
	chance = allocate(c.nr_states, sizeof(*chance));

	for (u32 from = 0; from < n; from++) {
		struct slot slot = { .chance = chance };

		if (s->scheme == SCHEME_PBSO_SORTED)
			arrive_sorted(&c, from, &slot);
		else
			arrive_in_port_order(&c, from, &slot);
		memcpy(lost[from], slot.lost, sizeof(slot.lost));
		for (u32 i = 0; i < c.nr_states; i++) {
			move[from * n + number(&c, depart(&c, c.state[i]))] += chance[i];
			lengths[from * (buffer + 1) + c.state[i].length] += chance[i];
			chance[i] = 0;
		}
	}
	find_steady_state(&c, move, n, steady);

	*result = (struct slotted_result){};
	for (int class = 0; class < 2; class++) {
		double sum = 0;

		for (u32 i = 0; i < n; i++)
			sum += steady[i] * lost[i][class];
		if (s->load[class])
			result->loss[class] = figure_of(METHOD_EXACT, sum / s->load[class]);
	}
	for (u32 i = 0; i < n; i++)
		for (u32 length = 0; length <= buffer; length++)
			result->occupancy[length] += steady[i] * lengths[i * (buffer + 1) + length];

	free(chance);
	free(lengths);
	free(lost);
	free(steady);
	free(move);
	free(c.arrivals);
	free(c.state);
}

/* Returns a bit for each class that misses its target. */
static u32 misses(const struct slotted *s, const struct slotted_goal *goal)
{
	struct slotted_result result;
	u32 classes = 0;

	slotted_solve(s, &result);
	for (int class = 0; class < 2; class++)
		if (goal->max_loss[class] && result.loss[class].value > goal->max_loss[class])
			classes |= BIT(class);
	return classes;
}

/* As the threshold rises, class 1's loss does and class 2's falls. */
static bool meets_at_best_threshold(struct slotted *s, const struct slotted_goal *goal)
{
	bool greatest = goal->max_loss[0];
	u32 low = 1, high = s->threshold[0];

	while (goal->threshold && low < high) {
		u32 middle = (low + high + greatest) / 2;
		bool missed;

		s->threshold[1] = middle;
		missed = misses(s, goal) & BIT(!greatest);
		if (missed == greatest)
			high = middle - greatest;
		else
			low = middle + !greatest;
		s->threshold[1] = low;
	}
	return !misses(s, goal);
}

/* @amount is class 1's load if class 2's is fixed, and else the whole load. */
static bool meets_at_load(struct slotted *s, const struct slotted *mix, double amount,
			  const struct slotted_goal *goal)
{
	s->load[0] = goal->fixed_load2 ? amount : amount * mix->load[0] / slotted_load(mix);
	s->load[1] = goal->fixed_load2 ? mix->load[1] : amount * mix->load[1] / slotted_load(mix);
	return meets_at_best_threshold(s, goal);
}

bool slotted_search(struct slotted *s, const struct slotted_goal *goal)
{
	double low = SLOTTED_LEAST_LOAD, high = goal->fixed_load2 ? 1 - s->load[1] : 1;
	const struct slotted mix = *s;

	if (!goal->load)
		return meets_at_best_threshold(s, goal);
	if (meets_at_load(s, &mix, high, goal))
		return true;
	if (!meets_at_load(s, &mix, low, goal))
		return false;
	while (high - low > LOAD_PRECISION * high) {
		double middle = (low + high) / 2;

		*(meets_at_load(s, &mix, middle, goal) ? &low : &high) = middle;
	}
	return meets_at_load(s, &mix, low, goal);
}
