/* SPDX-License-Identifier: GPL-2.0 */
/* Text as people's programs save it. */
#ifndef _TWOLEVEL_ENCODING_H
#define _TWOLEVEL_ENCODING_H

#include "tc/error.h"

/* A file's bytes as UTF-8 with "\n" for line ends, to be freed; or NULL. May warn. */
char *decode_text(const char *bytes, size_t len, struct tl_error *err);

/* Makes ASCII of the spaces, dashes and full-width forms that only look like it,
 * and "?" of control characters, and trims. @text never grows.
 */
void fold_text(char *text);

#endif /* _TWOLEVEL_ENCODING_H */
