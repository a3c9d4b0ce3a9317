// SPDX-License-Identifier: GPL-2.0
/*
 * A fluid queue, solved after Anick, Mitra and Sondhi. Kind i has a share p of the
 * time, a duration T and a drift d, its rate less the link's. The chance of being
 * in it with at most x queued is
 *
 *	F_i(x) = sum over k of a_k exp(z_k x) p_i / (1 + z_k d_i T_i)
 *
 * where the z_k are 0 and the two roots of sum p d / (1 + z d T) = 0. The a_k follow
 * from the ends: a queue that grows is never empty, F_i(0) = 0, and one that
 * shrinks is never full, F_i(B) = p_i. What comes while it is full is lost.
 */
#include <gsl/gsl_poly.h>
#include <math.h>

#include "fluid.h"

/* The formula divides by zero if a drift is 0, or if two kinds have the same d T. */
#define LEAST_DRIFT	1e-6
#define NUDGE		1e-7

void fluid_init(struct fluid *f, const struct spell spell[MAX_SPELLS], double load)
{
	double growth[MAX_SPELLS], squared = 0, linear = 0, constant = 0;

	for (int i = 0; i < MAX_SPELLS; i++) {
		double drift = spell[i].multiple - 1 / load;

		f->drift[i] = fabs(drift) < LEAST_DRIFT ? -LEAST_DRIFT : drift;
		f->share[i] = spell[i].share;
		f->root[i] = 0;
		growth[i] = f->drift[i] * spell[i].duration * (1 + i * NUDGE);
	}
	for (int i = 0; i < MAX_SPELLS; i++) {
		double next = growth[(i + 1) % MAX_SPELLS], last = growth[(i + 2) % MAX_SPELLS];
		double weight = f->share[i] * f->drift[i];

		squared += weight * next * last;
		linear += weight * (next + last);
		constant += weight;
	}
	gsl_poly_solve_quadratic(squared, linear, constant, &f->root[1], &f->root[2]);
	for (int i = 0; i < MAX_SPELLS; i++)
		for (int k = 0; k < MAX_SPELLS; k++)
			f->vector[i][k] = f->share[i] / (1 + f->root[k] * growth[i]);
}

/* Of the matrix with the rows @a, @b and @c. */
static double determinant(const double *a, const double *b, const double *c)
{
	return a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) +
	       a[2] * (b[0] * c[1] - b[1] * c[0]);
}

double fluid_loss(const struct fluid *f, double limit)
{
	double term[MAX_SPELLS][MAX_SPELLS], full[MAX_SPELLS], wanted[MAX_SPELLS];
	double all, loss = 0;

	/* Each term is scaled to be at most 1 at both ends. Half a packet is on the link. */
	for (int k = 0; k < MAX_SPELLS; k++) {
		double far = k ? exp(-fmin(fabs(f->root[k]) * (limit + 0.5), 200)) : 1;
		double empty = f->root[k] > 0 ? far : 1;

		full[k] = f->root[k] > 0 ? 1 : far;
		for (int i = 0; i < MAX_SPELLS; i++)
			term[k][i] = f->vector[i][k] * (f->drift[i] > 0 ? empty : full[k]);
	}
	for (int i = 0; i < MAX_SPELLS; i++)
		wanted[i] = f->drift[i] > 0 ? 0 : f->share[i];

	/* Cramer's rule gives the a_k. */
	all = determinant(term[0], term[1], term[2]);
	for (int k = 0; k < MAX_SPELLS; k++)
		full[k] *= determinant(wanted, term[(k + 1) % MAX_SPELLS],
				       term[(k + 2) % MAX_SPELLS]) / all;
	for (int i = 0; i < MAX_SPELLS; i++) {
		double at_top = f->share[i];

		for (int k = 0; k < MAX_SPELLS; k++)
			at_top -= full[k] * f->vector[i][k];
		loss += f->drift[i] > 0 ? f->drift[i] * at_top : 0;
	}
	return fmin(fmax(loss, 0), 1);
}
