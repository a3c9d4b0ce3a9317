// SPDX-License-Identifier: GPL-2.0
#include <stdarg.h>

#include "doctor.h"
#include "tools/base/text.h"

void found(struct findings *findings, enum verdict verdict, const char *format, ...)
{
	static const char * const labels[] = { "ok", "note", "PROBLEM" };
	const char *label = labels[verdict];
	char text[1024], *rest = text;
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	for (; rest; label = "") {
		fprintf(findings->out, "%-8s ", label);
		print_text(findings->out, strsep(&rest, "\n"), 0);
		fputc('\n', findings->out);
	}
	findings->problems += verdict == VERDICT_PROBLEM;
}
