# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,domain.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: CPU voltage domain with no monitor

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description:
  The limits within which the voltages of one cpufreq policy may be changed. The
  clock, the regulator and the OPP table are those that the CPUs name.

allOf:
  - $ref: vfcal,domain-common.yaml#

properties:
  compatible:
    const: vfcal,domain

required:
  - compatible
  - cpus

unevaluatedProperties: false

examples:
  - |
    voltage-domain {
        compatible = "vfcal,domain";
        cpus = <&cpu0>, <&cpu1>;
        vfcal,floor-microvolt = <800000>;
        vfcal,thermal-zone = "cpu-thermal";
    };
