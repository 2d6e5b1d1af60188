# SPDX-License-Identifier: GPL-2.0-only
# Build the Verilog of rtl/: with Verilator for the emulator, and with Yosys for an iCE40.

R := build/rtl
block_sources := $(wildcard rtl/*.v)

# The forms of the block, as parameters.
whole :=
no_self_test := SELF_TEST=0
rings := REPLICAS=1 SELF_TEST=0 THERMOMETER=0 FUSES=0

.PHONY: lint
.SECONDARY:
.DELETE_ON_ERROR:
ifneq ($(V),1)
.SILENT:
endif

# A library is called FORM-PATH_RINGS-SENSORS.so, as in build/rtl/whole-4-4.so.
field = $(word $(1),$(subst -, ,$(2)))
parameters = $(addprefix -G,$($(call field,1,$(1))) PATH_RINGS=$(call field,2,$(1)) \
	SENSORS=$(call field,3,$(1)))
verilate := verilator -Wall -Irtl -Irtl/emulator
include_dir = $(shell verilator --getenv VERILATOR_ROOT)/include
compile = $(CXX) -fPIC -fvisibility=hidden -Itools -isystem $(include_dir) \
	-isystem $(include_dir)/vltstd

$(R)/runtime.o:
	mkdir -p $(@D)
	printf '#include "%s"\n' verilated.cpp verilated_threads.cpp >$(R)/runtime.cpp
	$(compile) -c -o $@ $(R)/runtime.cpp

# One unit compiles quickest. A ring's burst of edges takes many rounds to converge.
$(R)/%.so: $(block_sources) $(wildcard rtl/emulator/*) tools/sim/verilog-pins.h $(R)/runtime.o
	echo "  VERILATE $@" >&2
	rm -rf $(R)/$*
	$(verilate) --cc -O3 --converge-limit 100000 --Mdir $(R)/$* $(call parameters,$*) \
		rtl/emulator/vfcal_emulated.v
	cat $(R)/$*/*.cpp rtl/emulator/library.cpp >$(R)/$*/all.cc
	$(compile) -O2 -I$(R)/$* -c -o $(R)/$*/all.o $(R)/$*/all.cc
	$(CXX) -shared -pthread -o $@ $(R)/$*/all.o $(R)/runtime.o

lint:
	$(verilate) --lint-only rtl/vfcal_apb.v
	$(verilate) --lint-only rtl/vfcal_wishbone.v
	$(foreach name,whole-4-4 whole-1-0 no_self_test-8-1 rings-4-0,\
		$(verilate) --lint-only $(call parameters,$(name)) rtl/vfcal_block.v && \
		$(verilate) --lint-only $(call parameters,$(name)) rtl/emulator/vfcal_emulated.v &&) :
