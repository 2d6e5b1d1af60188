# SPDX-License-Identifier: GPL-2.0-only
# Generate the manual pages and bash completion from the programs' option tables.

CC_FOR_BUILD ?= $(or $(BUILD_CC),cc)

M := $(O)/manual
section = $(if $(filter vfcald,$(1)),8,1)
tables = $(shell grep -lE 'struct cli_(program|command|option)' $(call program_sources,$(1)))
for_build = $(patsubst %.c,$(M)/obj/%.o,$(1))
today := $(shell date -u +%F $(if $(SOURCE_DATE_EPOCH),-d @$(SOURCE_DATE_EPOCH)))
heading = echo '.TH $(shell echo $(1) | tr a-z A-Z) $(2) $(today) "vfcal $(VERSION)"'

# A library's header that the build machine lacks is taken from the target.
target_headers := $(shell $(CC) $(CPPFLAGS) $(CFLAGS) -print-sysroot 2>/dev/null)/usr/include

$(M)/obj/%.o: %.c mk/flags.mk
	mkdir -p $(@D)
	$(CC_FOR_BUILD) $(subst -isystem,-idirafter,$(tool_flags)) -idirafter $(target_headers) \
		-w -fno-pie -MMD -MP -c -o $@ $<

# What the commands would call is left out, for none of them runs.
$(programs:%=$(M)/%.describe): $(M)/%.describe: $$(call for_build,$$(call tables,$$*) $(manual_sources))
	$(CC_FOR_BUILD) -no-pie -Wl,--unresolved-symbols=ignore-all -o $@ $^

$(M)/%.roff: $(M)/%.describe
	{ $(call heading,$*,$(call section,$*)) && $< roff; } >$@

$(M)/vfcal.conf.roff: packaging/manual/conf.awk packaging/vfcal.conf mk/flags.mk
	mkdir -p $(@D)
	{ $(call heading,vfcal.conf,5) && awk -f $< packaging/vfcal.conf; } >$@

$(M)/%.bash: $(M)/%.describe packaging/manual/completion.bash
	$< bash >$@.table
	sed -e 's/@PROGRAM@/$*/g' -e '/@TABLE@/{r $@.table' -e 'd}' packaging/manual/completion.bash >$@

-include $(shell find $(M)/obj -name '*.d' 2>/dev/null)
