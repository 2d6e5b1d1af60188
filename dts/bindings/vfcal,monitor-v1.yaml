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
  and fuses, all on the rail of one CPU voltage domain. A system has one block
  for each such domain. Every OPP of the domain must give opp-microvolt as
  <target min max> for a single supply, with max at or above the highest target.

properties:
  compatible:
    const: vfcal,monitor-v1

  reg:
    maxItems: 1

  interrupts:
    maxItems: 1

  clocks:
    items:
      - description: The reference that rings are counted against
      - description: The clock of the domain's CPUs

  clock-names:
    items:
      - const: ref
      - const: domain

  cpus:
    description: The CPUs of the domain. They share one clock and one OPP table.

  vdd-supply:
    description: The domain's rail, which is also the CPUs' cpu-supply.

  vfcal,floor-microvolt:
    description:
      The least voltage that the domain may be given. Memories and the boot
      loader must survive it, since a watchdog reset leaves the rail as it is.

  vfcal,ceiling-microvolt:
    description: The highest voltage that the domain may be given.

  vfcal,max-step-microvolt:
    description: The largest change of voltage that the board takes in one move.
    default: 50000

  vfcal,settling-time-us:
    description: How long the rail takes to settle once the regulator's ramp has ended.
    default: 0

required:
  - compatible
  - reg
  - interrupts
  - clocks
  - clock-names
  - cpus
  - vdd-supply
  - vfcal,floor-microvolt
  - vfcal,ceiling-microvolt

additionalProperties: false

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
