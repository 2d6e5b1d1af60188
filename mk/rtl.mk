# SPDX-License-Identifier: GPL-2.0-only
# Build the Verilog of rtl/: with Verilator for the emulator, and with Yosys for an iCE40.

R := build/rtl
block_sources := $(wildcard rtl/*.v)

# The forms of the block, as parameters.
whole :=
no_self_test := SELF_TEST=0
rings := REPLICAS=1 SELF_TEST=0 THERMOMETER=0 FUSES=0

.PHONY: lint fpga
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
include_dir = $(or $(shell verilator --getenv VERILATOR_ROOT),$(error install verilator))/include
compile = $(CXX) -fPIC -fvisibility=hidden -Itools -isystem $(include_dir) \
	-isystem $(include_dir)/vltstd

$(R)/runtime.o:
	mkdir -p $(@D)
	printf '#include "%s"\n' verilated.cpp verilated_threads.cpp >$(R)/runtime.cpp
	$(compile) -c -o $@ $(R)/runtime.cpp

# One unit compiles quickest. A ring's burst of edges takes many rounds to converge, and vector
# instructions slow each round, since its flags are stored a byte at a time.
$(R)/%.so: $(block_sources) $(wildcard rtl/emulator/*) tools/sim/verilog-pins.h mk/rtl.mk \
		$(R)/runtime.o
	echo "  VERILATE $@" >&2
	rm -rf $(R)/$*
	$(verilate) --cc -O3 --converge-limit 4096 --Mdir $(R)/$* $(call parameters,$*) \
		rtl/emulator/vfcal_emulated.v
	cat $(R)/$*/*.cpp rtl/emulator/library.cpp >$(R)/$*/all.cc
	$(compile) -O3 -fno-tree-vectorize -I$(R)/$* -c -o $(R)/$*/all.o $(R)/$*/all.cc
	$(CXX) -shared -pthread -o $@ $(R)/$*/all.o $(R)/runtime.o

lint:
	$(verilate) --lint-only rtl/vfcal_apb.v
	$(verilate) --lint-only rtl/vfcal_wishbone.v
	$(foreach name,whole-4-4 whole-1-0 no_self_test-8-1 rings-4-0,\
		$(verilate) --lint-only $(call parameters,$(name)) rtl/vfcal_block.v && \
		$(verilate) --lint-only $(call parameters,$(name)) rtl/emulator/vfcal_emulated.v &&) :
	$(verilate) --lint-only -Irtl/ice40 rtl/ice40/lint.vlt tests/rtl/ice40_lut.v \
		rtl/ice40/vfcal_ice40.v --top-module vfcal_ice40 --timescale 1ns/1ps --no-timing

# The defaults are for the iCEstick.
ICE40 ?= hx1k
PACKAGE ?= tq144
PCF ?= rtl/ice40/icestick.pcf
F := $(R)/ice40

$(F)/mapped.json: $(block_sources) $(wildcard rtl/ice40/*.v)
	mkdir -p $(@D)
	yosys -q -w 'tri-state' -l $(F)/yosys.log -p 'synth_ice40 -top vfcal_ice40 -json $@' $^

fpga: $(F)/mapped.json
	nextpnr-ice40 -q -l $(F)/nextpnr.log --$(ICE40) --package $(PACKAGE) --pcf $(PCF) \
		--ignore-loops --seed 1 --json $< --write $(F)/routed.json --asc $(F)/vfcal.asc
	icepack $(F)/vfcal.asc $(F)/vfcal.bin
	grep -m1 ICESTORM_LC: $(F)/nextpnr.log | tr -s ' \t' ' '
	grep "Max frequency.*'clk" $(F)/nextpnr.log | tail -1 | tr -s ' '
	echo "The bitstream is $(F)/vfcal.bin"
