// SPDX-License-Identifier: GPL-2.0
/* Traffic tables, as people save them. */
#include <iconv.h>
#include <stdlib.h>

#include "given.h"
#include "tools/output/traffic.h"
#include "tools/traffic/quantity.h"
#include "tools/traffic/table.h"

#define HEADER	"name,band,color,rate,size,burst,max_loss,max_wait"
#define VOICE	"caf\u00e9,0,committed,2.5mbit,200,1,1e-3,1ms"
#define VIDEO	"video,1,excess,6000kbit,1500,4.5,,"
#define CLEAN	HEADER "\n" VOICE "\n" VIDEO "\n"

static struct traffic traffic;

/* Returns the error, or "". */
static const char *parse_bytes(const char *bytes, size_t len)
{
	static struct tl_config config;
	static struct tl_error err;

	request_add(&config, "");
	traffic_free(&traffic);
	return table_parse(&traffic, bytes, len, &config, &err) ? err.text : "";
}

static const char *parse(const char *text)
{
	return parse_bytes(text, strlen(text));
}

static void assert_clean(const char *error)
{
	const struct flow *voice = traffic.flow, *video = voice + 1;

	assert_string_equal(error, "");
	assert_int_equal(traffic.nr_flows, 2);
	assert_string_equal(voice->name, "caf\u00e9");
	assert_true(voice->band == 0 && voice->color == TC_TWOLEVEL_COMMITTED);
	assert_true(voice->rate == 2.5e6 && voice->size.mean == 200 && voice->burst == 1);
	assert_true(voice->max_loss == 0.001 && voice->max_wait == 0.001);
	assert_string_equal(video->name, "video");
	assert_true(video->band == 1 && video->color == TC_TWOLEVEL_EXCESS);
	assert_true(video->rate == 6e6 && video->size.mean == 1500 && video->burst == 4.5);
	assert_true(!video->max_loss && !video->max_wait);
}

static const char *parse_encoded(const char *text, const char *encoding)
{
	iconv_t converter = iconv_open(encoding, "UTF-8");
	char bytes[1024], *in = (char *)text, *out = bytes;
	size_t in_left = strlen(text), out_left = sizeof(bytes);

	assert_int_equal(iconv(converter, &in, &in_left, &out, &out_left), 0);
	iconv_close(converter);
	return parse_bytes(bytes, out - bytes);
}

static void encodings(void **state)
{
	static const char * const marked[] = {
		"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE",
	};
	static const char * const unmarked[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "CP1252" };

	for (size_t i = 0; i < ARRAY_SIZE(marked); i++)
		assert_clean(parse_encoded("\ufeff" CLEAN, marked[i]));
	for (size_t i = 0; i < ARRAY_SIZE(unmarked); i++)
		assert_clean(parse_encoded(CLEAN, unmarked[i]));

	/* Both in one file, a byte of neither, and what lies past Unicode. */
	parse("name,band,rate\n\u00e9\x80\x81\xf5,0,1mbit");
	assert_string_equal(traffic.flow->name, "\u00e9\u20ac?\u00f5");
	parse("name,band,rate\n\xf4\x91\x92\x93,0,1mbit");
	assert_string_equal(traffic.flow->name, "\u00f4\u2018\u2019\u201c");
}

static void layouts(void **state)
{
	static const char * const tables[] = {
		HEADER "\r\n" VOICE "\r\n" VIDEO "\r\n",
		HEADER "\r" VOICE "\r" VIDEO,
		"Rates, by band; 19\" rack\nexported,today\n\n" CLEAN,
		HEADER "\n\n" VOICE "\n,,,\n\x20\x20\n" VIDEO,
		"sep=,\n```csv\n" HEADER "\n# a comment, this\n" VOICE "\n" VIDEO "\n```\n",
		CLEAN "Total,,,8.5mbit,1700,5.5,,\n",
		CLEAN "Total,1,,8.5mbit,1700,5.5,,\nPrices exclude tax\nspare,2,excess,0\n",
		"," HEADER ",Notes,\n," VOICE ",\"two\nlines, \"\"quoted\"\"\",\n," VIDEO ",,\n",
		"Name\tBand\tColour\tRate\tSize\tBurst\tMax Loss\tMAX-WAIT\n"
		"caf\u00e9\t0\tGreen\t2.5 Mbps\t200\t\t0.1%\t1000 \u00b5s\n"
		"video\t1\tYELLOW\t6,000 kbit/s\t1500\t4.5\n",
		"name;band;color;rate (Mbit/s);size [bytes];burst;max loss (%);max_wait_ms\n"
		"caf\u00e9;0;committed;2,5;200;1;0,1;1\n"
		"video;1,0;excess;6;1.500;4,5;-;n/a\n",
		"name,band,color,rate,size,burst,maxLoss,maxWait\n,,,kbit/s,B,packets,ppm,(s)\n"
		" caf\u00e9 , 0 , committed , 2\u202f500 , 200 , 1 , 1000 , .001\n"
		"\"video\",\"1\",\"excess\u00a0\",\"6,000\",\uff11\uff15\uff10\uff10,4.5,,\n",
		("max_wait,max_loss,burst,size,rate,DSCP,name\n"
		 "1ms,1E-03,,200,2.5MBIT,EF,caf\u00e9\n,,4.5,1500,750 kB/s,36,video\n"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++)
		assert_clean(parse(tables[i]));
}

static void defaults(void **state)
{
	assert_string_equal(parse("band,rate\n\n2,1mbit\n"), "");
	assert_string_equal(traffic.flow->name, "row 3");
	assert_int_equal(traffic.flow->color, TC_TWOLEVEL_COMMITTED);
	assert_near(traffic.flow->size.mean, (7 * 64 + 4 * 576 + 1500) / 12.0, 1e-12);
	assert_true(traffic.flow->burst == 1 && traffic.flow->dscp < 0);
}

static void dscp_follows_the_words(void **state)
{
	static const char table[] = "dscp,color,rate\ncs1,,1mbit\naf41,red,1mbit\n";
	const struct flow *flow = given(table, "bands 2")->traffic.flow;

	assert_true(flow[0].band == 1 && flow[0].color == TC_TWOLEVEL_VIOLATE);
	assert_true(flow[1].band == 1 && flow[1].color == TC_TWOLEVEL_VIOLATE);
	flow = given(table, "map cs1:0:excess")->traffic.flow;
	assert_true(flow[0].band == 0 && flow[0].color == TC_TWOLEVEL_EXCESS);
	flow = given(table, "classify pcp map 1:0")->traffic.flow;
	assert_true(flow[0].band == 3 && flow[0].color == TC_TWOLEVEL_VIOLATE);
}

static void sizes(void **state)
{
	parse("band,rate,size\n0,1mbit,EXP:1000\n0,1mbit,ge: 500 : 4\n"
	      "0,1mbit,300:25% / 100:50% / 300:25% / 9:0\n");
	assert_int_equal(traffic.nr_flows, 3);
	assert_true(traffic.flow[0].size.mean == 1000 && traffic.flow[0].size.scv == 1);
	assert_true(traffic.flow[1].size.mean == 500 && traffic.flow[1].size.scv == 4);
	assert_true(traffic.flow[2].size.mean == 200 && traffic.flow[2].size.scv == 0.25);
	assert_true(traffic.flow[2].size.nr_mix == 2 && traffic.flow[2].size.mix[0].bytes == 100);
}

static void rates(void **state)
{
	static const struct {
		const char *text;
		double rate;
	} cases[] = {
		{ "64 Kbps", 64e3 }, { "64 kb/s", 64e3 }, { "1 Gb/s", 1e9 }, { "2 MBps", 16e6 },
		{ "1kibit", 1024 }, { "1 Mbyte/s", 8e6 }, { "1.5E+06 bit/s", 15e5 },
		{ "1,234,567.5 bit", 1234567.5 }, { "1.234.567,5 bit", 1234567.5 },
		{ "1'000 bits/sec", 1e3 }, { "0,125 kbit", 125 }, { "1.125e3 bit", 1125 },
	};
	struct tl_error err;
	double rate;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_false(quantity_parse(cases[i].text, QUANTITY_RATE, NULL, &rate, &err));
		assert_near(rate, cases[i].rate, 0);
	}
}

static void assert_error(const char *error, const char *part)
{
	if (!strstr(error, part))
		fail_msg("\"%s\" lacks \"%s\"", error, part);
	assert_int_equal(traffic.nr_flows, 0);
}

static void errors_name_row_column_and_cause(void **state)
{
	static const char * const cases[][2] = {
		{ "title\r\n\r\nband,rate\r\n0,20", "row 4, column 2 (rate): \"20\" has no unit" },
		{ "band;rate\n0;6,000 kbit/s", "(rate): \"6,000 kbit/s\" is ambiguous" },
		{ "band\trate\n0\t6.000 kbit/s", "(rate): \"6.000 kbit/s\" is ambiguous" },
		{ "band,rate (kbit/s)\n0,6,000", "row 2, column 3: the header has only 2" },
		{ "band,rate\n0,20 pps", "only with a size" },
		{ "band,rate\n0,\"1,23,4 bit\"", "is not a rate" },
		{ "band,rate\n0,-1mbit", "negative" },
		{ "band,rate\n0,1e999bit", "too large" },
		{ "band,rate\n0,nan", "is not a rate" },
		{ "band,rate\n0,", "(rate): the flow has no rate" },
		{ "band,rate\n,1mbit", "(band): the flow has neither" },
		{ "band,rate\n0,flood", "a committed flow cannot be a flood" },
		{ "band,rate\n4,1mbit", "\"bands 5\"" },
		{ "band,rate\n1.5,1mbit", "is not a band" },
		{ "dscp,rate\n64,1mbit", "is not a DSCP" },
		{ "band,color,rate\n0,blue,1mbit", "column 2 (color): \"blue\" is not a color" },
		{ "band,color,rate\n0,\033[2J,1mbit", "\"?[2J\" is not a color" },
		{ "dscp,rate,max_loss\nbe,flood,1%", "a flood has no loss" },
		{ "band,rate,max_loss\n0,1mbit,5", "above 100%" },
		{ "band,rate,max_loss\n0,1mbit,0", "a loss of 0" },
		{ "band,rate,max_wait\n0,1mbit,5", "(max_wait): \"5\" has no unit" },
		{ "band,rate,burst\n0,1mbit,0.5", "a burst is 1 to" },
		{ "band,rate,burst (kB)\n0,1mbit,15", "unknown unit \"kB\"" },
		{ "band,rate,size\n0,1mbit,1.500", "not a whole number" },
		{ "band,rate,size\n0,1mbit,ge:1000", "ge:MEAN:SCV" },
		{ "band,rate,size\n0,1mbit,ge:1000:0.5", "variation is 1 to" },
		{ "band,rate,size\n0,1mbit,64:0", "all 0" },
		{ "band,rate,size\n0,1mbit,jumbo", "is not a size" },
		{ "name,band,rate\n\"a,0,1mbit\n\"b\",0,1mbit", "row 2, column 1: a quote is not" },
		{ "name,band,rate\na,0,1mbit\nb;0;1mbit", "row 3, column 3 (rate)" },
		{ "band,rate,Rate\n", "columns 2 and 3 are both \"rate\"" },
		{ "name,rate\na,1mbit", "row 1: the header has no column \"dscp\", \"cos\" or" },
		{ "band,rate\n", "no flow" },
		{ "", "no header" },
		{ "PK\3\4", "save the sheet as CSV" },
		{ "\377\376b", "cut off" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_error(parse(cases[i][0]), cases[i][1]);
	assert_error(parse_bytes("band,rate\n0\0", 12), "line 2 holds a zero byte");
}

static const char *parse_repeated(const char *start, const char *piece, int times, const char *end)
{
	char *text = malloc(strlen(start) + times * strlen(piece) + strlen(end) + 1);
	char *at = stpcpy(text, start);
	const char *error;

	while (times--)
		at = stpcpy(at, piece);
	stpcpy(at, end);
	error = parse(text);
	free(text);
	return error;
}

static void limits(void **state)
{
	assert_string_equal(parse_repeated("band,rate\n", "0,1mbit\n", 10000, ""), "");
	assert_error(parse_repeated("band,rate\n", "0,1mbit\n", 10001, ""), "at most 10000 flows");
	assert_error(parse_repeated(CLEAN, "idle,0,,0\n", 20000, ""), "rows are no flows");
	assert_string_equal(parse_repeated("band,rate,name\n0,1mbit,", "x", 4096, ""), "");
	assert_error(parse_repeated("band,rate,name\n0,1mbit,", "x", 4097, ""), "4096 bytes");
	assert_string_equal(parse_repeated("band,rate", ",", 1022, "x\n0,1mbit"), "");
	assert_error(parse_repeated("band,rate", ",", 1023, "x\n0,1mbit"), "1024 columns");
	assert_string_equal(parse_repeated("", "title\n", 100, "band,rate\n0,1mbit"), "");
	assert_error(parse_repeated("", "title\n", 101, "band,rate\n0,1mbit"), "no header");
	assert_error(parse_repeated(CLEAN, "\n\n\n\n\n\n\n\n", 2 << 20, ""), "16 MiB");
}

static void written_table_reads_back(void **state)
{
	static const char table[] =
		"name,dscp,band,color,rate,size,burst,max_loss,max_wait\n"
		"\"'=a,\"\"b\"\"\",ef,,,1.125mbit,64:0.75/1500:0.25,2.5,1e-06,0.5ms\n"
		"b,,3,violate,flood,ge:1000:4,1,,\n"
		"c,,0,committed,800bit,exp:99.5,1,,\n";
	char written[sizeof(table) + 64] = "";
	FILE *out = fmemopen(written, sizeof(written), "w");

	assert_string_equal(parse(table), "");
	assert_string_equal(traffic.flow->name, "=a,\"b\"");
	table_write(out, &traffic);
	fclose(out);
	assert_string_equal(written, table);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(encodings),
		cmocka_unit_test(layouts),
		cmocka_unit_test(defaults),
		cmocka_unit_test(dscp_follows_the_words),
		cmocka_unit_test(sizes),
		cmocka_unit_test(rates),
		cmocka_unit_test(errors_name_row_column_and_cause),
		cmocka_unit_test(limits),
		cmocka_unit_test(written_table_reads_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
