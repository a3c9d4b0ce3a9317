// SPDX-License-Identifier: GPL-2.0
/* What holds for one of 10,000 subscribers often holds for most, so like findings are grouped. */
#include <stdarg.h>

#include "doctor.h"
#include "tools/base/memory.h"
#include "tools/base/text.h"

#define SHOWN	5

struct finding {
	enum verdict verdict;
	const void *kind;
	double weight;
	int number;
	int group;		/* the number of the first of its kind */
	char *text;
};

/* Kinds are few, and a finding is mostly like one just before it. */
static int find_group(const struct findings *findings, const struct finding *new)
{
	for (int i = findings->count - 1; i >= 0; i--) {
		const struct finding *old = &findings->list[i];

		if (old->kind == new->kind && old->verdict == new->verdict)
			return old->group;
	}
	return new->number;
}

void found_like(struct findings *findings, enum verdict verdict, const void *kind, double weight,
		const char *format, ...)
{
	struct finding new = { verdict, kind ?: format, weight, findings->count };
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	new.text = format_text("%s", text);
	new.group = find_group(findings, &new);
	if (findings->count == findings->room) {
		findings->room = 2 * findings->room + 16;
		findings->list = resize(findings->list, findings->room * sizeof(new));
	}
	findings->list[findings->count++] = new;
	findings->problems += verdict == VERDICT_PROBLEM;
}

static int compare_findings(const void *left, const void *right)
{
	const struct finding *a = left, *b = right;

	if (a->group != b->group)
		return a->group - b->group;
	if (a->weight != b->weight)
		return a->weight > b->weight ? -1 : 1;
	return a->number - b->number;
}

static void print_line(FILE *out, const char *label, const char *line)
{
	fprintf(out, "%-8s ", label);
	print_text(out, line, 0);
	fputc('\n', out);
}

/* The advice is that of the first. */
static void print_group(FILE *out, struct finding *group, int count, bool all)
{
	static const char * const labels[] = { "ok", "note", "PROBLEM" };
	int shown = all || count == SHOWN + 1 ? count : min(count, SHOWN);
	char *advice = NULL;

	for (int i = 0; i < shown; i++) {
		char *rest = group[i].text;

		print_line(out, labels[group->verdict], strsep(&rest, "\n"));
		advice = advice ?: rest;
	}
	if (shown < count)
		fprintf(out, "%-8s ... and %d more like these, which --all lists\n", "",
			count - shown);
	while (advice)
		print_line(out, "", strsep(&advice, "\n"));
}

void findings_print(FILE *out, struct findings *findings, bool all)
{
	struct finding *list = findings->list;
	int start = 0;

	qsort(list, findings->count, sizeof(*list), compare_findings);
	for (int end = 1; end <= findings->count; end++) {
		if (end < findings->count && list[end].group == list[start].group)
			continue;
		print_group(out, list + start, end - start, all);
		start = end;
	}
	for (int i = 0; i < findings->count; i++)
		free(list[i].text);
	free(list);
	*findings = (struct findings){};
}
