# SPDX-License-Identifier: GPL-2.0-only
# For 'promtool test rules'. Each alert has a board that must raise it, and boards that must not.
rule_files: [../../packaging/alerts.yml]
evaluation_interval: 5m

tests:
  - name: fallback and fault
    interval: 5m
    input_series:
      - {series: 'vfcal_plan_wanted{instance="fallen"}', values: 1x12}
      - {series: 'vfcal_plan_in_force{instance="fallen"}', values: 1 0x11}
      - {series: 'vfcal_fault{instance="fallen"}', values: 0 1x11}
      - {series: 'vfcal_plan_wanted{instance="blip"}', values: 1x12}
      - {series: 'vfcal_plan_in_force{instance="blip"}', values: 1x3 0 0 1x6}
      - {series: 'vfcal_plan_wanted{instance="monitored"}', values: 0x12}
      - {series: 'vfcal_plan_in_force{instance="monitored"}', values: 0x12}
      - {series: 'vfcal_fault{instance="monitored"}', values: 0x12}
      - {series: 'vfcal_plan_wanted{instance="blind"}', values: 0x12}
      - {series: 'vfcal_fault{instance="blind"}', values: 1x12}
    promql_expr_test:
      - expr: &firing count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 10m
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - {labels: '{alertname="VfcalFellBackToStock", instance="fallen"}', value: 1}
          - {labels: '{alertname="VfcalFault", instance="blind"}', value: 1}

  - name: margin
    interval: 5m
    input_series:
      - {series: 'vfcal_margin_volts{instance="thin"}', values: 0.012x20}
      - {series: 'vfcal_margin_volts{instance="ample"}', values: 0.025x20}
      - {series: 'vfcal_shortfall{instance="thin"}', values: 0x14 1x5}
      - {series: 'vfcal_shortfall{instance="ample"}', values: 0x20}
    promql_expr_test:
      - {expr: *firing, eval_time: 55m}
      - expr: *firing
        eval_time: 75m
        exp_samples:
          - {labels: '{alertname="VfcalMarginLow", instance="thin"}', value: 1}
          - {labels: '{alertname="VfcalNeedsMoreThanStock", instance="thin"}', value: 1}
    alert_rule_test:
      - alertname: VfcalMarginLow
        eval_time: 65m
        exp_alerts:
          - exp_labels: {instance: thin, severity: warning}
            exp_annotations:
              summary: thin has 12mV to spare at stock
              description: "'vfcal report' on the board forecasts its aging."

  - name: aging against the board's own fleet, if that is large enough
    interval: 5m
    input_series:
      - {series: 'vfcal_wear_volts{job="cool", domain="d", instance="a"}', values: 0.008x80}
      - {series: 'vfcal_wear_volts{job="cool", domain="d", instance="b"}', values: 0.009x80}
      - {series: 'vfcal_wear_volts{job="cool", domain="d", instance="c"}', values: 0.010x80}
      - {series: 'vfcal_wear_volts{job="cool", domain="d", instance="d"}', values: 0.019x80}
      - {series: 'vfcal_wear_volts{job="cool", domain="d", instance="worn"}', values: 0.030x80}
      - {series: 'vfcal_wear_volts{job="hot", domain="d", instance="e"}', values: 0.030x80}
      - {series: 'vfcal_wear_volts{job="hot", domain="d", instance="f"}', values: 0.031x80}
      - {series: 'vfcal_wear_volts{job="hot", domain="d", instance="g"}', values: 0.032x80}
      - {series: 'vfcal_wear_volts{job="hot", domain="d", instance="h"}', values: 0.033x80}
      - {series: 'vfcal_wear_volts{job="hot", domain="d", instance="i"}', values: 0.034x80}
      - {series: 'vfcal_wear_volts{job="few", domain="d", instance="j"}', values: 0.001x80}
      - {series: 'vfcal_wear_volts{job="few", domain="d", instance="k"}', values: 0.001x80}
      - {series: 'vfcal_wear_volts{job="few", domain="d", instance="l"}', values: 0.030x80}
    promql_expr_test:
      - {expr: *firing, eval_time: 5h}
      - expr: *firing
        eval_time: 6h30m
        exp_samples: [{labels: '{alertname="VfcalAgingFast", instance="worn"}', value: 1}]

  - name: rings, of which only a sure drift counts
    interval: 5m
    input_series:
      - {series: 'vfcal_aging_ratio{job="j", domain="d", instance="a"}', values: 0.002x80}
      - {series: 'vfcal_aging_ratio{job="j", domain="d", instance="b"}', values: 0.003x80}
      - {series: 'vfcal_aging_ratio{job="j", domain="d", instance="c"}', values: 0.004x80}
      - {series: 'vfcal_aging_ratio{job="j", domain="d", instance="unsure"}', values: 0.012x80}
      - {series: 'vfcal_aging_ratio{job="j", domain="d", instance="worn"}', values: 0.012x80}
      - {series: 'vfcal_aging_low_ratio{job="j", domain="d", instance="unsure"}', values: 0.006x80}
      - {series: 'vfcal_aging_low_ratio{job="j", domain="d", instance="worn"}', values: 0.011x80}
    promql_expr_test:
      - expr: *firing
        eval_time: 6h30m
        exp_samples: [{labels: '{alertname="VfcalRingAgingFast", instance="worn"}', value: 1}]

  - name: a young board that wears fast, while the whole fleet wears too
    interval: 5m
    input_series:
      - {series: 'vfcal_wear_volts{job="j", domain="d", instance="a"}', values: 0.030+3e-6x2100}
      - {series: 'vfcal_wear_volts{job="j", domain="d", instance="b"}', values: 0.031+3e-6x2100}
      - {series: 'vfcal_wear_volts{job="j", domain="d", instance="c"}', values: 0.032+3e-6x2100}
      - {series: 'vfcal_wear_volts{job="j", domain="d", instance="d"}', values: 0.033+3e-6x2100}
      - {series: 'vfcal_wear_volts{job="j", domain="d", instance="young"}', values: 0+7e-6x2100}
    promql_expr_test:
      - expr: *firing
        eval_time: 7d6h30m
        exp_samples: [{labels: '{alertname="VfcalAgingSurge", instance="young"}', value: 1}]

  - name: stale calibration
    interval: 5m
    input_series:
      - {series: 'vfcal_calibration_timestamp_seconds{instance="dead"}', values: 0x30}
      - {series: 'vfcal_calibration_interval_seconds{instance="dead"}', values: 3600x30}
      - {series: 'vfcal_calibration_timestamp_seconds{instance="alive"}', values: 0x11 3600x11 7200x6}
      - {series: 'vfcal_calibration_interval_seconds{instance="alive"}', values: 3600x30}
      - {series: 'vfcal_calibration_timestamp_seconds{instance="daily"}', values: 0x30}
      - {series: 'vfcal_calibration_interval_seconds{instance="daily"}', values: 86400x30}
    promql_expr_test:
      - {expr: *firing, eval_time: 110m}
      - expr: *firing
        eval_time: 130m
        exp_samples: [{labels: '{alertname="VfcalCalibrationStale", instance="dead"}', value: 1}]
