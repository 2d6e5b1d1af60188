# SPDX-License-Identifier: GPL-2.0-only
# Prometheus rules for boards that run vfcald. A fleet is the boards of one job.
groups:
  - name: vfcal
    rules:
      - alert: VfcalFellBackToStock
        expr: vfcal_plan_wanted == 1 and vfcal_plan_in_force == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is at stock, though a plan is wanted"
          description: "'vfcal status' on the board gives the cause."

      - alert: VfcalFault
        expr: vfcal_fault == 1 and vfcal_plan_wanted == 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is monitored, but cannot be measured"
          description: "'vfcal status' on the board gives the cause."

      # The board has judged this over its whole temperature range, so nothing waits.
      - alert: VfcalNeedsMoreThanStock
        expr: vfcal_shortfall == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} needs more than its stock voltages"
          description: "Unless its frequency is capped, it can corrupt data. See 'vfcal status'."

      - alert: VfcalMarginLow
        expr: vfcal_margin_volts < 0.020
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has {{ $value | humanize }}V to spare at stock"
          description: "'vfcal report' on the board forecasts its aging."

      # A median needs a few boards.
      - record: job_domain:vfcal_wear_volts:median
        expr: |
          quantile by (job, domain) (0.5, vfcal_wear_volts)
          and count by (job, domain) (vfcal_wear_volts) >= 5

      - alert: VfcalAgingFast
        expr: |
          vfcal_wear_volts > 0.015
          and vfcal_wear_volts > on (job, domain) group_left 2 * job_domain:vfcal_wear_volts:median
        for: 6h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has worn more than twice as much as its fleet"
          description: "Its wear is worth {{ $value | humanize }}V. Look at its cooling and supply."

      # A board that is only read has no wear in volts. Its rings' drift stands in.
      - alert: VfcalRingAgingFast
        expr: |
          vfcal_aging_low_ratio > 0.005
          and vfcal_aging_low_ratio > on (job, domain) group_left () (
            2 * quantile by (job, domain) (0.5, vfcal_aging_ratio)
            and count by (job, domain) (vfcal_aging_ratio) >= 5)
        for: 6h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has slowed more than twice as much as its fleet"
          description: "Its rings are at least {{ $value | humanizePercentage }} slower than at first."

      # In a fleet of mixed ages, a young board that wears fast is still under the median.
      - alert: VfcalAgingSurge
        expr: |
          (vfcal_wear_volts - vfcal_wear_volts offset 7d)
          - on (job, domain) group_left ()
          (job_domain:vfcal_wear_volts:median - job_domain:vfcal_wear_volts:median offset 7d)
          > 0.005
        for: 6h
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has worn faster than its fleet this week"
          description: "It has gained {{ $value | humanize }}V on the median."

      # This is also how a daemon that died, and left its file, is noticed.
      - alert: VfcalCalibrationStale
        expr: time() - vfcal_calibration_timestamp_seconds > 1.5 * vfcal_calibration_interval_seconds
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} is overdue for a calibration"
          description: "See 'systemctl status vfcald' on the board, and check its clock."
