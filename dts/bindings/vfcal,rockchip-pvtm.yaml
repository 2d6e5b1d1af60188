# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,rockchip-pvtm.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Rockchip PVTM as a vfcal monitor

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description:
  The ring oscillators beside one cluster of CPUs, and their counter. The
  compatibles are vfcal's own, so the driver never takes a node from Rockchip's.
  RK3399's nodes are children of the general register file, and have no reg.
  With cpus, the node is also the voltage domain of those CPUs.

allOf:
  - $ref: vfcal,domain-common.yaml#

properties:
  compatible:
    enum:
      - vfcal,rk3399-little-pvtm
      - vfcal,rk3399-big-pvtm
      - vfcal,rk3568-pvtm
      - vfcal,rk3588-pvtm

  reg:
    maxItems: 1

  clocks:
    minItems: 1
    items:
      - description: The reference that rings are counted against
      - description: The clock of the register bus

  clock-names:
    minItems: 1
    items:
      - const: ref
      - const: pclk

  resets:
    minItems: 1
    items:
      - description: The counter's reset
      - description: The reset of the register bus

required:
  - compatible
  - clocks
  - clock-names

if:
  properties:
    compatible:
      enum:
        - vfcal,rk3568-pvtm
        - vfcal,rk3588-pvtm
then:
  properties:
    clocks:
      minItems: 2
    clock-names:
      minItems: 2
  required:
    - reg
else:
  properties:
    reg: false
    clocks:
      maxItems: 1
    clock-names:
      maxItems: 1

unevaluatedProperties: false

examples:
  - |
    pvtm@fde00000 {
        compatible = "vfcal,rk3568-pvtm";
        reg = <0xfde00000 0x100>;
        clocks = <&cru 19>, <&cru 450>;
        clock-names = "ref", "pclk";
        resets = <&cru 26>, <&cru 25>;
        cpus = <&cpu0>, <&cpu1>, <&cpu2>, <&cpu3>;
    };
