# SPDX-License-Identifier: GPL-2.0-only
# qemu/fetch/qemu.sh copies these into hw/vfcal of QEMU's tree.
softmmu_ss.add(files(
  'die.c', 'monitor.c', 'supply.c',
  'base/cells.c', 'base/diag.c', 'base/heading.c', 'base/layout.c', 'base/lines.c',
  'base/number.c', 'base/readings.c', 'base/rng.c', 'base/sheet.c', 'base/util.c',
  'emul/chip.c', 'emul/die.c', 'emul/fault.c', 'emul/instruments.c', 'emul/referee.c',
))
specific_ss.add(files('machine.c'))
