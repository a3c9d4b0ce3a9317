/* SPDX-License-Identifier: GPL-2.0 */
/* Running gnuplot, with no shell between. */
#ifndef _TWOLEVEL_GNUPLOT_H
#define _TWOLEVEL_GNUPLOT_H

#include <stdio.h>

/* Starts the script of a picture in the format that @path names, or complains
 * and returns NULL. The size is in pixels.
 */
FILE *gnuplot_begin(const char *path, int width, int height);

/* Writes @text as a string in which gnuplot finds nothing to act on. */
void gnuplot_quote(FILE *script, const char *text);

/* Runs and closes the script. Returns 0, or complains, leaves @path as it was
 * and returns EXIT_BAD.
 */
int gnuplot_finish(FILE *script, const char *path);

/* Is @path an .svg or a .png that can be written, and is gnuplot there? Ask
 * this before any long work. Returns 0, or complains and returns EXIT_BAD.
 */
int plot_check(const char *path);

#endif /* _TWOLEVEL_GNUPLOT_H */
