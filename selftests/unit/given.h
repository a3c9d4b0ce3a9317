/* SPDX-License-Identifier: GPL-2.0 */
/* Traffic and settings from strings, for tests of the helper. */
#ifndef _TWOLEVEL_GIVEN_H
#define _TWOLEVEL_GIVEN_H

#include "near.h"
#include "request.h"
#include "tools/traffic/scenario.h"

/* The result lasts until the next call. Bad input fails the test. */
const struct scenario *given(const char *table, const char *words);

#endif /* _TWOLEVEL_GIVEN_H */
