// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/rings/ring-table.h"

#include "base/util.h"

static void add_error_cells(struct table_writer *writer, const struct ring_selection *s,
			    const struct ring_set *set)
{
	struct fmax_error error = ring_score_test(&s->score, set, s->process.grid.assumed);

	table_put_number(writer, error.mean_pct);
	table_put_number(writer, error.worst_pct);
}

void ring_table_print(FILE *out, enum format format, const struct ring_selection *s)
{
	static const struct table_column columns[] = {
		{ "ring", 0 },		 { "start", COLUMN_TEXT }, { "end", COLUMN_TEXT },
		{ "stages", 0 },	 { "delay_ps", 2 },	   { "period_ps", 2 },
		{ "mean_error_pct", 3 }, { "worst_error_pct", 3 },
	};
	struct table_writer *writer = table_open(out, format, columns, ARRAY_SIZE(columns));
	const struct graph *graph = &s->process.design->graph;
	struct ring_set so_far = s->chosen;

	for (size_t i = 0; i < s->chosen.n; i++) {
		const struct ring *ring = selection_ring(s, i);

		table_put_number(writer, i);
		table_put_text(writer, path_start(graph, &ring->path));
		table_put_text(writer, path_end(graph, &ring->path));
		table_put_number(writer, path_stages(&ring->path));
		table_put_number(writer, ring->path.delay_ps);
		table_put_number(writer,
				 selection_period_ps(s, ring, s->process.grid.nominal, NULL));
		so_far.n = i + 1;
		add_error_cells(writer, s, &so_far);
	}
	table_close(writer);
}

void ring_table_print_curve(FILE *out, enum format format, const struct ring_selection *s)
{
	static const struct table_column columns[] = { { "rings", 0 },
						       { "mean_error_pct", 3 },
						       { "worst_error_pct", 3 } };
	struct table_writer *writer = table_open(out, format, columns, ARRAY_SIZE(columns));

	for (size_t n = 0; n <= MAX_RINGS && n <= s->candidates.n; n++) {
		struct ring_set set = ring_score_choose(&s->score, n);

		table_put_number(writer, n);
		add_error_cells(writer, s, &set);
	}
	table_close(writer);
}
