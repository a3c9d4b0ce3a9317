// SPDX-License-Identifier: GPL-2.0
/* Ten-digit values that were worked out apart from these solvers, for each of the models. */
#include "given.h"
#include "tools/models/models.h"

static const struct reference {
	const char *rows, *words;
	double loss[6];
	double wait[3];		/* zeroes where no model gives them */
} references[] = {
	{
		"0,committed,35mbit,exp:1000,1\n"
		"0,excess,35mbit,exp:1000,1\n"
		"1,committed,35mbit,exp:1000,1\n",
		"rate 100mbit limit 99 bands 2 excess 80",
		{ 4.967628867e-05, 0.145150473, 4.967628867e-05 },
		{ 0.0002217103189, 0.01415907846 },
	}, {
		"0,committed,40mbit,exp:1000,1\n"
		"0,excess,40mbit,exp:1000,1\n"
		"1,committed,40mbit,exp:1000,1\n",
		"rate 100mbit limit 99 bands 2 excess 80",
		{ 0.001449508005, 0.497101081, 0.001449508005 },
		{ 0.0001903739837, 0.01550765475 },
	}, {
		"0,committed,40mbit,exp:1000,1\n"
		"0,excess,40mbit,exp:1000,1\n"
		"1,committed,40mbit,exp:1000,1\n",
		"rate 100mbit limit 99 bands 2 excess 80 band 1 cross 40",
		{ 3.829762125e-07, 0.5001055663, 3.829762125e-07 },
		{ 0.0002221516015, 0.007868818591 },
	}, {
		"0,committed,25mbit,exp:1000,1\n"
		"0,excess,50mbit,exp:1000,1\n"
		"1,committed,25mbit,exp:1000,1\n",
		"rate 100mbit limit 40 bands 2 excess 30",
		{ 2.959367879e-05, 0.06057826048, 2.959367879e-05 },
		{ 0.0002568458138, 0.004079848266 },
	}, {
		"0,committed,50mbit,exp:1000,1\n"
		"0,excess,50mbit,exp:1000,1\n"
		"1,committed,50mbit,exp:1000,1\n",
		"rate 100mbit limit 40 bands 2 excess 30",
		{ 0.07692311807, 0.8461542987, 0.07692311807 },
		{ 0.000158762974, 0.005668113749 },
	}, {
		"0,committed,35mbit,exp:1000,1\n"
		"0,excess,35mbit,exp:1000,1\n"
		"1,committed,35mbit,exp:1000,1\n",
		"rate 100mbit limit 999 bands 2 excess 800",
		{ 6.405207117e-33, 0.1428571429, 6.405207117e-33 },
		{ 0.0002227458232, 0.1784053768 },
	}, {
		"0,committed,20mbit,exp:1000,1\n"
		"0,excess,30mbit,exp:1000,1\n"
		"1,committed,25mbit,exp:1000,1\n"
		"1,violate,30mbit,exp:1000,1\n"
		"2,committed,20mbit,exp:1000,1\n"
		"2,excess,10mbit,exp:1000,1\n",
		"rate 100mbit limit 18 bands 3"
		" band 0 committed 18 excess 12 violate 6"
		" band 1 committed 17 excess 10 violate 7"
		" band 2 committed 15 excess 9 violate 4",
		{ 0.001031580475, 0.2353443754, 0.006189482849,
		  0.7450673757, 0.04312261096, 0.5439208816 },
		{ 0.0001289275341, 0.0003655260749, 0.002207877321 },
	}, {
		"0,committed,40mbit,1000,1\n"
		"0,excess,40mbit,1000,1\n"
		"1,committed,40mbit,1000,1\n",
		"rate 100mbit limit 40 bands 2 excess 25",
		{ 0.000157734836, 0.4997025883, 0.000157734836 },
		{},
	}, {
		"0,committed,40mbit,64:7/576:4/1500:1,1\n"
		"0,excess,40mbit,64:7/576:4/1500:1,1\n"
		"1,committed,40mbit,64:7/576:4/1500:1,1\n",
		"rate 100mbit limit 60 bands 2 excess 25",
		{ 0.0001147384201, 0.5051099789, 0.0001147384201 },
		{},
	}, {
		"0,committed,35mbit,exp:1000,4\n"
		"0,excess,35mbit,exp:1000,4\n"
		"1,committed,35mbit,exp:1000,4\n",
		"rate 100mbit limit 120 bands 2 excess 60",
		{ 0.0006672989029, 0.2376066297, 0.0006672989029 },
		{},
	}, {
		"0,committed,20mbit,1000,1\n"
		"0,excess,60mbit,1000,8\n"
		"1,committed,40mbit,1000,3\n",
		"rate 100mbit limit 100 bands 2 excess 40",
		{ 9.292670988e-08, 0.3738956622, 8.413057653e-07 },
		{},
	}, {
		"0,committed,60mbit,exp:1000,1\n"
		"0,excess,50mbit,exp:1000,1\n",
		"rate 100mbit limit 30 bands 1 mode overwrite excess 15",
		{ 7.332710199e-05, 0.2338608393 },
		{},
	}, {
		"0,committed,50mbit,exp:1000,1\n"
		"1,committed,62.5mbit,exp:1000,1\n",
		"rate 100mbit limit 20 bands 2 fifo"
		" band 0 committed 20 excess 20 violate 20 cap 10"
		" band 1 committed 20 excess 20 violate 20 cap 10",
		{ 0.09107085734, 0.1500587831 },
		{},
	},
};

static void check(const struct reference *r)
{
	const struct scenario *s;
	struct prediction p;
	char table[512];

	snprintf(table, sizeof(table), "band,color,rate,size,burst\n%s", r->rows);
	s = given(table, r->words);
	prediction_init(&p, s->traffic.nr_flows);
	exact_solve(&p, &s->traffic, &s->config);
	for (int i = 0; i < s->traffic.nr_flows; i++) {
		assert_int_equal(p.flow[i].loss.method, METHOD_EXACT);
		assert_near(p.flow[i].loss.value, r->loss[i], 1e-9);
		assert_near(p.flow[i].throughput.value, s->traffic.flow[i].rate * (1 - r->loss[i]),
			    1e-9);
	}
	for (size_t band = 0; band < ARRAY_SIZE(r->wait) && r->wait[band]; band++) {
		assert_int_equal(p.band[band].wait.method, METHOD_EXACT);
		assert_near(p.band[band].wait.value, r->wait[band], 1e-9);
	}
	prediction_free(&p);
}

static void every_reference(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(references); i++)
		check(&references[i]);
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(every_reference) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
