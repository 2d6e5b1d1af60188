// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/ring-table.h"

#include "base/util.h"

static void add_error_cells(struct report *report, const struct ring_selection *s,
			    const struct ring_set *set)
{
	struct fmax_error error = ring_score_test(&s->score, set);

	report_number(report, error.mean_pct);
	report_number(report, error.worst_pct);
}

void ring_table_print(FILE *out, enum format format, const struct ring_selection *s)
{
	static const struct report_column columns[] = {
		{ "ring", 0 },		 { "start", REPORT_TEXT }, { "end", REPORT_TEXT },
		{ "stages", 0 },	 { "delay_ps", 2 },	   { "period_ps", 2 },
		{ "mean_error_pct", 3 }, { "worst_error_pct", 3 },
	};
	struct report *report = report_open(out, format, columns, ARRAY_SIZE(columns));
	const struct graph *graph = &s->process.design->graph;
	struct ring_set so_far = s->chosen;

	for (size_t i = 0; i < s->chosen.n; i++) {
		const struct ring *ring = selection_ring(s, i);

		report_number(report, i);
		report_text(report, path_start(graph, &ring->path));
		report_text(report, path_end(graph, &ring->path));
		report_number(report, path_stages(&ring->path));
		report_number(report, ring->path.delay_ps);
		report_number(report, selection_period_ps(s, ring, s->process.grid.nominal, NULL));
		so_far.n = i + 1;
		add_error_cells(report, s, &so_far);
	}
	report_close(report);
}

void ring_table_print_curve(FILE *out, enum format format, const struct ring_selection *s)
{
	static const struct report_column columns[] = { { "rings", 0 },
							{ "mean_error_pct", 3 },
							{ "worst_error_pct", 3 } };
	struct report *report = report_open(out, format, columns, ARRAY_SIZE(columns));

	for (size_t n = 0; n <= MAX_RINGS && n <= s->candidates.n; n++) {
		struct ring_set set = ring_score_choose(&s->score, n);

		report_number(report, n);
		add_error_cells(report, s, &set);
	}
	report_close(report);
}
