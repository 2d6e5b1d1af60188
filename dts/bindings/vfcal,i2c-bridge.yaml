# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/vfcal,i2c-bridge.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: vfcal monitor block behind I2C

maintainers:
  - The vfcal project <maintainers@vfcal.invalid>

description:
  An I2C target that gives access to a monitor block's registers, as on an FPGA.
  The block is polled.

properties:
  compatible:
    const: vfcal,i2c-bridge

  reg:
    maxItems: 1

  monitor:
    $ref: vfcal,monitor-v1.yaml#

required:
  - compatible
  - reg
  - monitor

additionalProperties: false

examples:
  - |
    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        fpga@2a {
            compatible = "vfcal,i2c-bridge";
            reg = <0x2a>;

            monitor {
                compatible = "vfcal,monitor-v1";
                clocks = <&osc12m>;
                clock-names = "ref";
            };
        };
    };
