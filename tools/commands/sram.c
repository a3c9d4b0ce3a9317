// SPDX-License-Identifier: GPL-2.0
/* twolevel sram: the SRAM that a DRAM packet buffer needs. */
#include "command.h"
#include "ranges.h"
#include "tools/base/terminal.h"
#include "tools/papers/sram.h"

enum { QUEUES, BLOCK, LOAD, OVERFLOW, UNDERFLOW, BURST, SLOTS, NR_NUMBERS };

struct job {
	struct study_output out;
	struct bounded number[NR_NUMBERS];
	struct sram_case at;		/* the present point */
};

static int check(void *command)
{
	struct job *job = command;
	struct bounded *n = job->number;

	if (bounded_read(n, NR_NUMBERS))
		return EXIT_BAD;
	if (!n[OVERFLOW].text && !n[UNDERFLOW].text)
		return fail("sram needs --overflow or --underflow: see twolevel sram --help");
	if (!job->at.simulate && (n[BURST].text || n[SLOTS].text))
		return fail("--burst and --slots are for --simulate");
	job->at.overflow = n[n[OVERFLOW].text ? OVERFLOW : UNDERFLOW].value;
	job->at.underflow = n[n[UNDERFLOW].text ? UNDERFLOW : OVERFLOW].value;
	job->at.trial.sram = (struct sram){ n[QUEUES].value, n[BLOCK].value, n[LOAD].value };
	job->at.trial.burst = n[BURST].value;
	job->at.trial.slots = n[SLOTS].value;
	return 0;
}

static int solve(void *command)
{
	struct job *job = command;

	return check(job) ?: sram_study(&job->out, &job->at);
}

static int run(int argc, char **argv)
{
	struct job job = { .number = {
		[QUEUES]    = { "queues", RANGE_WHOLE, 1, SRAM_MAX_QUEUES, .required = true },
		[BLOCK]	    = { "block", RANGE_WHOLE, 1, SRAM_MAX_BLOCK, "cells",
				.required = true },
		[LOAD]	    = { "load", RANGE_REAL, 1e-6, SRAM_MAX_LOAD, "cells a slot",
				.required = true },
		[OVERFLOW]  = { "overflow", RANGE_REAL, SRAM_LEAST_CHANCE, .most = 0.5 },
		[UNDERFLOW] = { "underflow", RANGE_REAL, SRAM_LEAST_CHANCE, .most = 0.5 },
		[BURST]	    = { "burst", RANGE_REAL, 1, 1e4, "cells", .value = 1 },
		[SLOTS]	    = { "slots", RANGE_WHOLE, 1e4, 1e12, .value = 5e7 },
	} };
	const struct flag flags[] = {
		{ "simulate", .given = &job.at.simulate },
		{ "seed", .count = &job.at.trial.seed }, {}
	};
	int status = bounded_take(&job.out, argc, argv, job.number, NR_NUMBERS, flags) ?:
		     run_study(&job.out, check, solve, &job);

	study_output_free(&job.out);
	return status;
}

const struct command sram_command = {
	.name = "sram",
	.summary = "the SRAM that a router needs in front of a DRAM packet buffer",
	.help = "Usage: twolevel sram --queues Q --block B --load L --overflow P [FLAGS]\n"
		"\n"
		"Sizes the tail and head SRAM (in cells) and the lookahead (in slots, the time\n"
		"of a cell) of a hybrid packet buffer, after Shrimali, Keslassy and McKeown. It is\n"
		"for hardware: the qdisc has no such memory. Any value but the seed can be a range.\n"
		"\n"
		"  --queues Q     at most 2000000\n"
		"  --block B      cells that the DRAM moves at once; at most 512\n"
		"  --load L       cells a slot; at most 0.9999\n"
		"  --overflow P   the chance that the tail SRAM is too small; 1e-30 to 0.5\n"
		"  --underflow P  the chance that the head cannot serve a request; either\n"
		"                 stands for both if it is given alone\n"
		"  --simulate     run the memory manager, and see how often these sizes fail\n"
		"  --slots N, --seed N, --burst CELLS\n"
		"                 of the simulation; 5e7, 0, and 1 cell in a row for one queue\n"
		STUDY_HELP
		"\n"
		"Example:\n"
		"  twolevel sram --queues 1024 --block 4 --load 0.1,0.5,0.9 --overflow 1e-6\n",
	.run = run,
};
