# SPDX-License-Identifier: GPL-2.0-only
# Install and uninstall vfcal. Both targets work from one list of files.

include mk/tools.mk
include mk/manual.mk

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
SBINDIR ?= $(PREFIX)/sbin
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/vfcal
MANDIR ?= $(DATADIR)/man
UNITDIR ?= $(PREFIX)/lib/systemd/system
UDEVDIR ?= $(PREFIX)/lib/udev/rules.d
DKMSDIR ?= $(PREFIX)/src/vfcal-$(VERSION)

# The programs read /etc whatever the prefix, but a private installation must not write there.
config := $(if $(filter /usr /usr/local,$(PREFIX:/=)),$(DESTDIR)/etc/vfcal.conf)
fill_in = sed -e 's|@SBINDIR@|$(SBINDIR)|g; s|@DATADIR@|$(DATADIR)|g; s|@DOCDIR@|$(DOCDIR)|g' \
	-e 's|@BINDIR@|$(BINDIR)|g; s|@VERSION@|$(VERSION)|g'

units_of_systemd := $(wildcard packaging/*.service packaging/*.timer)

DTC ?= dtc
overlays := $(patsubst dts/%.dtso,$(O)/%.dtbo,$(wildcard dts/overlays/*.dtso))

define newline


endef

# $(call each,FILES,FOLDER) keeps each file's own path below the folder.
each = $(foreach file,$(1),$(call copy,644,$(file),$(2)/$(file))$(newline))
# $(call flat,FILES,FOLDER) keeps only its name.
flat = $(foreach file,$(1),$(call copy,644,$(file),$(2)/$(notdir $(file)))$(newline))

define program
$(call copy,755,$(O)/$(1),$(if $(filter vfcald,$(1)),$(SBINDIR),$(BINDIR))/$(1))
$(call copy,644,$(M)/$(1).bash,$(DATADIR)/bash-completion/completions/$(1))
$(call page,$(1),$(call section,$(1)))

endef

page = $(call fill,$(M)/$(1).roff packaging/manual/closing.roff,$(MANDIR)/man$(2)/$(1).$(2))

define everything
$(foreach name,$(PROGRAMS),$(call program,$(name)))
$(call page,vfcal.conf,5)
$(foreach unit,$(units_of_systemd),$(call fill,$(unit),$(UNITDIR)/$(notdir $(unit)))$(newline))
$(call link,../vfcal-tune-resume.service,$(UNITDIR)/multi-user.target.wants/vfcal-tune-resume.service)
$(call copy,644,packaging/70-vfcal.rules,$(UDEVDIR)/70-vfcal.rules)
$(call copy,644,packaging/vfcal.conf,$(DATADIR)/vfcal/vfcal.conf)
$(call copy,644,packaging/alerts.yml,$(DATADIR)/vfcal/alerts.yml)
$(call copy,644,packaging/dashboard.json,$(DATADIR)/vfcal/dashboard.json)
$(call each,$(shell find examples -type f),$(DATADIR)/vfcal)
$(call flat,$(overlays) $(wildcard dts/overlays/*.dtso),$(DATADIR)/vfcal/overlays)
$(call each,$(wildcard README.md) $(shell find docs -type f),$(DOCDIR))
$(call each,Kbuild $(filter-out %.mod.c,$(wildcard driver/*.[ch] driver/*/*.[ch])),$(DKMSDIR))
$(call fill,packaging/dkms.conf,$(DKMSDIR)/dkms.conf)
endef

.PHONY: installable install uninstall
.DELETE_ON_ERROR:

installable: all $(PROGRAMS:%=$(M)/%.roff) $(PROGRAMS:%=$(M)/%.bash) $(M)/vfcal.conf.roff
installable: $(overlays)

$(O)/overlays/%.dtbo: dts/overlays/%.dtso
	mkdir -p $(@D)
	$(DTC) -I dts -O dtb -o $@ $<

install: copy = install -D -m $(1) $(2) "$(DESTDIR)$(3)"
install: fill = $(fill_in) $(1) | $(call copy,644,/dev/stdin,$(2))
install: link = mkdir -p "$(DESTDIR)$(dir $(2))" && ln -sf $(1) "$(DESTDIR)$(2)"
install: installable
	$(everything)
ifneq ($(config),)
	test -e "$(config)" || install -D -m 644 packaging/vfcal.conf "$(config)"
endif
	echo "  INSTALL $(DESTDIR)$(PREFIX)" >&2

# Settings that were edited stay, and so does the history.
uninstall: copy = rm -f "$(DESTDIR)$(3)"
uninstall: fill = $(call copy,,,$(2))
uninstall: link = $(call copy,,,$(2))
uninstall:
	$(everything)
ifneq ($(config),)
	! cmp -s packaging/vfcal.conf "$(config)" || rm "$(config)"
endif
	for folder in "$(DATADIR)/vfcal" "$(DOCDIR)" "$(DKMSDIR)"; do \
		test ! -d "$(DESTDIR)$$folder" || find "$(DESTDIR)$$folder" -type d -empty -delete; \
	done
