# SPDX-License-Identifier: GPL-2.0-only
# Add the libraries that only vfcal-design needs, and link its objects into its unit tests.

design_units := $(filter $(O)/unit/design/%,$(units))
design_sources := $(filter-out %/main.c,$(call program_sources,vfcal-design))
design_helpers := $(filter-out tests/unit/design/test_%,$(wildcard tests/unit/design/*.c))

$(O)/vfcal-design $(design_units): private libs := -Wl,--as-needed -lcadical -lstdc++ \
	-lcholmod -lgomp -llapacke -lopenblas -pthread $(libs)
$(design_units): $(call objects,$(design_sources) $(design_helpers))
