/* SPDX-License-Identifier: GPL-2.0 */
/* What the user's words leave to be chosen, and the settings that a choice comes to. */
#ifndef _TWOLEVEL_CHOICE_H
#define _TWOLEVEL_CHOICE_H

#include "tools/traffic/scenario.h"

/* In the limit's unit. The limit is the least that makes room for the rest. */
struct choice {
	u32 want[TL_CLASSES];	/* the least threshold; words and worse colors can raise it */
	u32 cross[TL_BANDS];	/* 0 for none */
};

struct freedom {
	struct tl_settings kept;	/* a whole request, but for what is to be chosen */
	bool bytes, deadline_given;
	u32 least_limit, most_limit;
	u64 used;			/* classes that have traffic */
	u64 tied;			/* those that get the least of @leading's thresholds */
	u64 leading;
};

/* Frees the thresholds and crosses that @given does not name, and the limit if it has none. */
void freedom_init(struct freedom *f, const struct scenario *s, const struct tl_settings *given);

/* Does any level of @s count bytes? What is the largest that is not a percentage? */
u32 largest_amount(const struct tl_settings *s, bool *bytes);

/* The least and the most that a choice can make the threshold of @class. */
u32 lowest_threshold(const struct freedom *f, u32 class);
u32 highest_threshold(const struct freedom *f, u32 class);

/* Returns false if the words refuse the choice. */
bool choice_config(const struct freedom *f, const struct choice *c, struct tl_config *config);

/* Says once, for every band, the thresholds of @color that were chosen to be @amount. */
void share_threshold(const struct freedom *f, struct tl_config *config, u32 color, u32 amount);

/* Says in fewer words what @config says of the classes that have traffic. */
void shorten_words(const struct freedom *f, struct tl_config *config);

#endif /* _TWOLEVEL_CHOICE_H */
