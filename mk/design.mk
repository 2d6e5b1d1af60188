# SPDX-License-Identifier: GPL-2.0-only
# Add the libraries that only vfcal-design needs, and link its objects into its unit tests.

design_units := $(filter $(O)/unit/design/%,$(units))
design_sources := $(filter-out %/main.c,$(call program_sources,vfcal-design))
design_helpers := $(filter-out tests/unit/design/test_%,$(wildcard tests/unit/design/*.c))

$(O)/vfcal-design $(design_units): private libs := -Wl,--as-needed -lcadical -lstdc++ \
	-lcholmod -lgomp -llapacke -lopenblas -pthread $(libs)
$(design_units): $(call objects,$(design_sources) $(design_helpers))

# "insert --block" writes the block's Verilog out, so the program carries it as a string.
$(O)/vfcal-design $(design_units): $(O)/obj/rtl-text.o

$(O)/obj/rtl-text.c: $(sort $(wildcard rtl/*.v)) mk/design.mk
	mkdir -p $(@D)
	{ echo 'const unsigned char block_rtl_text[] = {'; \
	  cat $(filter %.v,$^) | od -An -v -tu1 | sed 's/[0-9][0-9]*/&,/g'; echo '0 };'; } >$@

$(O)/obj/rtl-text.o: $(O)/obj/rtl-text.c
	$(CC) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<
