// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include "grammar.h"

const char tl_words_help[] =
	"    [ limit PACKETS | limit SIZE ]    1000; a suffix (b, kb, mb) means bytes\n"
	"    [ deadline TIME | off ]           50ms, or more on a slow link; off with a limit\n"
	"    [ bands N ]                       4; 1 to 16; band 0 is served first\n"
	"    [ strict N ] [ quanta BYTES ... ] as in ets; all bands are strict by default\n"
	"    [ fifo | nofifo ]                 one arrival order across all bands\n"
	"    [ mode threshold | overwrite | pushout ]\n"
	"    [ committed T ] [ excess T ] [ violate T ] [ ecn T ]   100%, 80%, 50%, off\n"
	"    [ rate RATE [ overhead BYTES ] [ mpu BYTES ] [ atm | ptm | noatm ] | unlimited ]\n"
	"    [ classify dscp | pcp | mpls | priority | mark [ MASK ] ]\n"
	"    [ map KEY:BAND[:COLOR] ... ]\n"
	"    [ split-gso | no-split-gso | auto-split-gso ] [ monitor | nomonitor ]\n"
	"    [ wash | nowash ] [ memlimit SIZE ]\n"
	"    [ band B [ committed T ] [ excess T ] [ violate T ] [ ecn T ]\n"
	"             [ cap T ] [ cross T ] [ deadline TIME | off ]\n"
	"             [ cir RATE cbs SIZE [ eir RATE ebs SIZE ]\n"
	"               [ aware | noaware ] [ remark | noremark ] ] ] ...\n"
	"\n"
	"T is a number in the unit of limit, or a percentage of limit.\n"
	"RATE may be a percentage: of the device's speed, or for cir and eir of rate.\n"
	"COLOR is committed, excess or violate; or green, yellow or red.\n"
	"KEY is a DSCP (ef, af41, 0 to 63), a PCP (0 to 7, 0de to 7de), an MPLS traffic\n"
	"class, a priority or a mark (0 to 255); a range (8-15); or arp, nd, control\n"
	"or other.\n"
	"\"default\" in place of a value unsets it.\n";

#define QDISC(name)	.attr = TCA_TWOLEVEL_##name
#define BAND(name)	.band_attr = TCA_TWOLEVEL_BAND_##name

#define SWITCH(value)	TL_FORM_SWITCH, .least = (value)
#define THRESHOLD	TL_FORM_LEVEL, \
			.takes = "a whole number in the unit of limit, or 0% to 100%"
#define RATE		TL_FORM_RATE, .least = TC_TWOLEVEL_MIN_RATE, .most = TC_TWOLEVEL_MAX_RATE, \
			.takes = "a rate from 8kbit to 400gbit, such as 100mbit, or a percentage"
#define BURST		TL_FORM_SIZE, .least = 1, .most = TC_TWOLEVEL_MAX_BYTES, \
			.takes = "a size from 1b to 2gb, such as 32kb"

const struct tl_word tl_words[] = {
	{ "limit", TL_FORM_LEVEL, QDISC(LIMIT),
	  .takes = "1 to 1000000 packets, or a size from 1b to 2gb, such as 256kb" },
	{ "bands", TL_FORM_NUMBER, QDISC(BANDS), .least = 1, .most = TL_BANDS, .takes = "1 to 16" },
	{ "strict", TL_FORM_NUMBER, QDISC(STRICT), .most = TL_BANDS, .takes = "0 to 16" },
	{ "quanta", TL_FORM_QUANTA, QDISC(QUANTA),
	  .least = TC_TWOLEVEL_MIN_QUANTUM, .most = TC_TWOLEVEL_MAX_QUANTUM,
	  .takes = "up to 16 sizes, each 256 to 1048576 bytes" },
	{ "fifo", SWITCH(1), QDISC(FIFO) },
	{ "nofifo", SWITCH(0), QDISC(FIFO) },
	{ "mode", TL_FORM_NAME, QDISC(MODE), .names = tl_mode_names,
	  .takes = "threshold, overwrite or pushout" },
	{ "committed", THRESHOLD, QDISC(COMMITTED), BAND(COMMITTED) },
	{ "excess", THRESHOLD, QDISC(EXCESS), BAND(EXCESS) },
	{ "violate", THRESHOLD, QDISC(VIOLATE), BAND(VIOLATE) },
	{ "ecn", THRESHOLD, QDISC(ECN), BAND(ECN) },
	{ "rate", RATE, QDISC(RATE) },
	{ "unlimited", SWITCH(0), QDISC(RATE) },
	{ "overhead", TL_FORM_NUMBER, QDISC(OVERHEAD), .least = TC_TWOLEVEL_MIN_OVERHEAD,
	  .most = TC_TWOLEVEL_MAX_OVERHEAD, .takes = "-64 to 65535 bytes" },
	{ "mpu", TL_FORM_NUMBER, QDISC(MPU), .most = TC_TWOLEVEL_MAX_MPU,
	  .takes = "0 to 65535 bytes" },
	{ "atm", SWITCH(TC_TWOLEVEL_FRAMING_ATM), QDISC(FRAMING) },
	{ "ptm", SWITCH(TC_TWOLEVEL_FRAMING_PTM), QDISC(FRAMING) },
	{ "noatm", SWITCH(TC_TWOLEVEL_FRAMING_NONE), QDISC(FRAMING) },
	{ "classify", TL_FORM_NAME, QDISC(CLASSIFY), .names = tl_classify_names,
	  .takes = "dscp, pcp, mpls, priority or mark [ MASK ], where MASK is 1 to 0xffffffff" },
	{ "map", TL_FORM_MAP, QDISC(MAP),
	  .takes = "KEY:BAND[:COLOR], such as ef:0 or af42:1:excess" },
	{ "split-gso", SWITCH(TC_TWOLEVEL_SPLIT_ALWAYS), QDISC(SPLIT_GSO) },
	{ "no-split-gso", SWITCH(TC_TWOLEVEL_SPLIT_NEVER), QDISC(SPLIT_GSO) },
	{ "auto-split-gso", SWITCH(TC_TWOLEVEL_SPLIT_AUTO), QDISC(SPLIT_GSO) },
	{ "monitor", SWITCH(1), QDISC(MONITOR) },
	{ "nomonitor", SWITCH(0), QDISC(MONITOR) },
	{ "wash", SWITCH(1), QDISC(WASH) },
	{ "nowash", SWITCH(0), QDISC(WASH) },
	{ "memlimit", TL_FORM_SIZE, QDISC(MEMLIMIT), .least = 1, .most = U32_MAX,
	  .takes = "a size from 1b to 4095mb, such as 32mb" },
	{ "cap", THRESHOLD, BAND(CAP) },
	{ "cross", THRESHOLD, BAND(CROSS) },
	{ "cir", RATE, BAND(CIR), .share_attr = TCA_TWOLEVEL_BAND_CIR_SHARE },
	{ "cbs", BURST, BAND(CBS) },
	{ "eir", RATE, BAND(EIR), .share_attr = TCA_TWOLEVEL_BAND_EIR_SHARE },
	{ "ebs", BURST, BAND(EBS) },
	{ "aware", SWITCH(1), BAND(AWARE) },
	{ "noaware", SWITCH(0), BAND(AWARE) },
	{ "remark", SWITCH(1), BAND(REMARK) },
	{ "noremark", SWITCH(0), BAND(REMARK) },
	{ "deadline", TL_FORM_TIME, QDISC(DEADLINE), BAND(DEADLINE), .least = 1,
	  .most = TC_TWOLEVEL_MAX_DEADLINE,
	  .takes = "a time from 1us to 1000s, such as 20ms, or off" },
	{}
};

/* What other qdiscs and switches call the same thing. */
static const char * const synonyms[][2] = {
	{ "bandwidth", "rate" }, { "ceil", "rate" }, { "maxrate", "rate" }, { "burst", "cbs" },
	{ "latency", "deadline" }, { "target", "deadline" }, { "delay", "deadline" },
	{ "memory_limit", "memlimit" }, { "priomap", "map" }, { "pir", "eir" }, { "pbs", "ebs" },
	{ "buffer", "limit" }, { "weights", "quanta" }, { "linklayer", "atm" },
};

#define LONGEST_WORD	16

/* How many letters must be added, dropped or replaced to make @text into @word. */
static u32 distance(const char *text, const char *word)
{
	u32 row[LONGEST_WORD + 1], len = strnlen(word, LONGEST_WORD);

	for (u32 i = 0; i <= len; i++)
		row[i] = i;
	for (; *text; text++) {
		u32 diagonal = row[0]++;

		for (u32 i = 1; i <= len; i++) {
			u32 replaced = diagonal + (tolower((u8)*text) != word[i - 1]);

			diagonal = row[i];
			row[i] = min(row[i], row[i - 1]) + 1;
			row[i] = min(row[i], replaced);
		}
	}
	return row[len];
}

/* The word that was probably meant, or NULL if none is near. */
const char *tl_nearest_word(const char *name)
{
	u32 least = distance(name, "band");
	const char *nearest = "band";

	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
		if (distance(name, synonyms[i][0]) <= strlen(name) / 6)
			return synonyms[i][1];
	for (const struct tl_word *word = tl_words; word->name; word++) {
		if (distance(name, word->name) < least) {
			least = distance(name, word->name);
			nearest = word->name;
		}
	}
	return least <= strlen(name) / 2 ? nearest : NULL;
}
