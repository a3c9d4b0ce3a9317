/* SPDX-License-Identifier: GPL-2.0 */
/* What recommend has found, for people and for programs. */
#ifndef _TWOLEVEL_OUTPUT_ADVICE_H
#define _TWOLEVEL_OUTPUT_ADVICE_H

#include "report.h"
#include "tools/advice/advice.h"

/* Advice that is met. @dev, for the tc line, may be NULL. */
void advice_print(FILE *out, const struct advice *advice, const struct scenario *s,
		  const char *dev);

/* On standard error: why the targets are not met, or what to doubt if they are. */
void advice_complain(const struct advice *advice, const struct scenario *s);

/* Met or not. */
json_t *advice_json(const struct advice *advice, const struct scenario *s);

#endif /* _TWOLEVEL_OUTPUT_ADVICE_H */
