// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/process/placement.h"

#include <math.h>
#include <stdlib.h>

#include "base/util.h"

#define UTILISATION 0.7
#define CURVE_SIDE 4096U

struct placer {
	struct placement *placement;
	const struct netlist *netlist;
	double area, filled;
	bool *placed;
};

static void hilbert_point(uint32_t distance, uint32_t *x, uint32_t *y)
{
	*x = 0;
	*y = 0;
	for (uint32_t side = 1; side < CURVE_SIDE; side *= 2, distance /= 4) {
		uint32_t right = distance >> 1 & 1, up = (distance ^ right) & 1, old_x = *x;

		if (!up) {
			*x = right ? side - 1 - *y : *y;
			*y = right ? side - 1 - old_x : old_x;
		}
		*x += side * right;
		*y += side * up;
	}
}

static double area_of(const struct netlist *netlist, uint32_t gate)
{
	return netlist_cell(netlist, gate)->area > 0 ? netlist_cell(netlist, gate)->area : 1;
}

static void place(struct placer *p, uint32_t gate)
{
	double area = area_of(p->netlist, gate);
	uint32_t x, y;

	if (p->placed[gate])
		return;
	hilbert_point((p->filled + area / 2) / p->area * CURVE_SIDE * CURVE_SIDE, &x, &y);
	p->placement->x_um[gate] = (x + 0.5) / CURVE_SIDE * p->placement->width_um;
	p->placement->y_um[gate] = (y + 0.5) / CURVE_SIDE * p->placement->height_um;
	p->placed[gate] = true;
	p->filled += area;
}

void placement_builtin(struct placement *placement, const struct netlist *netlist)
{
	struct placer p = { placement, netlist, .placed = xcalloc(netlist->n_gates, sizeof(bool)) };

	for (size_t i = 0; i < netlist->n_gates; i++)
		p.area += area_of(netlist, i);
	placement->n = netlist->n_gates;
	placement->x_um = xcalloc(placement->n, sizeof(double));
	placement->y_um = xcalloc(placement->n, sizeof(double));
	placement->width_um = sqrt(p.area / UTILISATION);
	placement->height_um = placement->width_um;

	for (size_t i = 0; i < netlist->n_order; i++) {
		const struct net *net = &netlist->nets[netlist->order[i]];

		place(&p, net->driver.gate);
		for (size_t j = 0; j < net->n_loads; j++)
			if (netlist_cell(netlist, net->loads[j].gate)->next_state)
				place(&p, net->loads[j].gate);
	}
	for (size_t i = 0; i < netlist->n_gates; i++)
		place(&p, i);
	free(p.placed);
}

void placement_free(struct placement *placement)
{
	free(placement->x_um);
	free(placement->y_um);
	*placement = (struct placement){};
}
