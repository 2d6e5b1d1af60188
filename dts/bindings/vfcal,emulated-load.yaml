# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,emulated-load.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Another load of the emulated vfcal board

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description: A consumer of a regulator, whose requests a test makes through sysfs.

properties:
  compatible:
    const: vfcal,emulated-load

  vdd-supply:
    description: The rail that it is on.

required:
  - compatible
  - vdd-supply

additionalProperties: false
