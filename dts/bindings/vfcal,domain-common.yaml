# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,domain-common.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Properties of a vfcal voltage domain

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description:
  A node that has cpus describes a voltage domain, with or without a monitor.

select: false

properties:
  cpus:
    description: The CPUs of the domain. They share one clock and one OPP table.

  vdd-supply:
    description:
      The rail that the monitor is on. In a domain it must be the CPUs' own
      supply, which is also the default.

  vfcal,floor-microvolt:
    description:
      The least voltage that the domain may be given. Memories and the boot
      loader must survive it, since a watchdog reset leaves the rail as it is.
      The default is the lowest stock voltage.

  vfcal,ceiling-microvolt:
    description:
      The highest voltage that the domain may be given. The default is the
      highest stock voltage. Above that, the maxima in the OPP table apply too.

  vfcal,max-step-microvolt:
    description:
      The largest change of voltage that the board takes in one move. The
      default is 50000, or the widest gap between the regulator's voltages if
      that is more.

  vfcal,settling-time-us:
    description: How long the rail takes to settle once the regulator's ramp has ended.
    default: 0
    maximum: 1000000

  vfcal,thermal-zone:
    $ref: /schemas/types.yaml#/definitions/string
    description:
      The name of the thermal zone that gives the die's temperature. The default
      is the monitor's thermometer, or else the zone that the CPUs cool.

additionalProperties: true
