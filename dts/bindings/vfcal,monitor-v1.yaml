# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,monitor-v1.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: vfcal delay monitor block

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description:
  Ring oscillators, temperature-voltage sensors, a delay self-test, a thermometer
  and fuses, all on one rail. With cpus, the node also describes the voltage
  domain of those CPUs. Without, the block is only read.

allOf:
  - $ref: vfcal,domain-common.yaml#

properties:
  compatible:
    const: vfcal,monitor-v1

  reg:
    description: Required, except below a vfcal,i2c-bridge.
    maxItems: 1

  interrupts:
    description: Without it, the block is polled.
    maxItems: 1

  clocks:
    minItems: 1
    items:
      - description: The reference that rings are counted against
      - description: The clock of the domain's CPUs, which they name themselves too

  clock-names:
    minItems: 1
    items:
      - const: ref
      - const: domain

required:
  - compatible
  - clocks
  - clock-names

unevaluatedProperties: false

examples:
  - |
    monitor@b000000 {
        compatible = "vfcal,monitor-v1";
        reg = <0x0b000000 0x1000>;
        interrupts = <12>;
        clocks = <&osc24m>, <&cpu_clk>;
        clock-names = "ref", "domain";
        cpus = <&cpu0>, <&cpu1>;
        vdd-supply = <&vdd_cpu>;
        vfcal,floor-microvolt = <800000>;
        vfcal,ceiling-microvolt = <1300000>;
        vfcal,max-step-microvolt = <50000>;
        vfcal,settling-time-us = <20>;
    };
