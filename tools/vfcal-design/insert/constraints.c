// SPDX-License-Identifier: GPL-2.0-only
#include "vfcal-design/insert/constraints.h"

#include "vfcal-design/insert/gate-builder.h"

void constraints_write_rings(FILE *out)
{
	fputs("# By vfcal-design insert. Read it after the design's own constraints.\n"
	      "\n# Test mode is off in normal use, and that opens every loop.\n"
	      "set_case_analysis 0 [get_ports " ADDED_PREFIX "test]\n"
	      "\n# The design's clock is stopped while a ring is read.\n"
	      "set_false_path -from [get_ports {" ADDED_PREFIX "gate " ADDED_PREFIX "clear}]\n"
	      "set_false_path -to [get_ports " ADDED_PREFIX "count*]\n"
	      "\n# The loops and the ballast look useless to an optimiser.\n"
	      "if {[llength [info commands set_dont_touch]]} {\n"
	      "    set_dont_touch [get_cells " ADDED_PREFIX "*]\n"
	      "}\n",
	      out);
}
