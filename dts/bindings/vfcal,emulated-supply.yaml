# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,emulated-supply.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Regulator and clock of the emulated vfcal board

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description: The clock of one domain of QEMU's vfcal-virt machine, and its simple regulator.

properties:
  compatible:
    const: vfcal,emulated-supply

  reg:
    maxItems: 1

  clocks:
    description: A crystal, on which the CPU is then parked while its PLL changes rate.
    maxItems: 1

  '#clock-cells':
    const: 0

  regulator:
    type: object
    description: The rail, with the standard properties of a regulator. Absent if the board has another.

required:
  - compatible
  - reg
  - '#clock-cells'

additionalProperties: false
