// SPDX-License-Identifier: GPL-2.0
#include "ranges.h"
#include "tools/base/terminal.h"
#include "tools/output/gnuplot.h"

#define MAX_FLAGS	24	/* with the one that ends the list */

int study_take_flags(struct study_output *out, int argc, char **argv, const struct flag *own)
{
	struct flag flags[MAX_FLAGS] = {
		{ "json", .given = &out->json }, { "csv", .given = &out->csv },
		{ "plot", .text = &out->plot }, { "together", .given = &out->study.together },
	};

	for (struct flag *flag = flags; own->name; flag++)
		if (!flag->name)
			*flag = *own++;
	return flags_take(argc, argv, flags);
}

int bounded_take(struct study_output *out, int argc, char **argv, struct bounded *numbers,
		 int count, const struct flag *others)
{
	struct flag flags[MAX_FLAGS] = {}, *end = flags;
	const char *command = argv[0];

	for (const struct flag *other = others; other->name; other++)
		*end++ = *other;
	for (int i = 0; i < count; i++)
		*end++ = (struct flag){ numbers[i].name, .text = &numbers[i].text };
	argc = study_take_flags(out, argc, argv, flags);
	if (argc < 0)
		return EXIT_BAD;
	if (argc)
		return fail("%s takes only flags, not \"%s\": see twolevel %s --help", command,
			    argv[0], command);

	for (; others->name; others++)
		if (others->text &&
		    study_vary(&out->study, others->name, others->text, RANGE_WHOLE, NULL))
			return EXIT_BAD;
	for (struct bounded *n = numbers; n < numbers + count; n++) {
		if (n->required && !n->text)
			return fail("%s needs --%s: see twolevel %s --help", command, n->name,
				    command);
		if (study_vary(&out->study, n->name, &n->text, n->kind, n->unit))
			return EXIT_BAD;
	}
	return 0;
}

int bounded_read(struct bounded *numbers, int count)
{
	for (struct bounded *n = numbers; n < numbers + count; n++)
		if (n->text && (!range_parse_number(n->text, n->kind, &n->value) ||
				n->value < n->least || n->value > n->most))
			return fail("--%s must be a %snumber from %.10g to %.10g, not \"%s\"",
				    n->name, n->kind == RANGE_WHOLE ? "whole " : "", n->least,
				    n->most, n->text);
	return 0;
}

int run_study(struct study_output *out, int (*check)(void *), int (*solve)(void *), void *job)
{
	if (out->json && out->csv)
		return fail("give --json or --csv, not both");
	if ((out->plot && plot_check(out->plot)) || study_run(&out->study, check, solve, job))
		return EXIT_BAD;
	return study_output_write(out);
}
