# promtool test rules alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a healthy system raises nothing
    interval: 1m
    input_series:
      - {series: 'up{job="sluice-worker", instance="a"}', values: 1x60}
      - {series: 'up{job="sluice-worker", instance="b"}', values: 0x60}
      - {series: 'sluice_intervals{pipeline="gdelt", state="failed"}', values: 0x10 1x10 0x40}
      - {series: 'sluice_intervals{pipeline="gdelt", state="absent"}', values: 7x60}
      - {series: 'sluice_freshness_seconds{pipeline="daily"}', values: 100000x60}
      - {series: 'sluice_interval_seconds{pipeline="daily"}', values: 86400x60}
      - {series: 'sluice_scheduled{pipeline="daily"}', values: 1x60}
      - {series: 'sluice_freshness_seconds{pipeline="once"}', values: 900000x60}
      - {series: 'sluice_interval_seconds{pipeline="once"}', values: 900x60}
      - {series: 'sluice_scheduled{pipeline="once"}', values: 0x60}
      - {series: 'sluice_collector_silence_seconds{pipeline="stopped"}', values: 900000x60}
      - {series: 'sluice_collecting{pipeline="stopped"}', values: 0x60}
      - {series: 'sluice_collecting{pipeline="wikimedia"}', values: 1x60}
      - {series: 'sluice_collector_silence_seconds{pipeline="wikimedia"}', values: 10x60}
      - {series: temporal_activity_schedule_to_start_latency_seconds_sum, values: 0+1x60}
      - {series: temporal_activity_schedule_to_start_latency_seconds_count, values: 0+10x60}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 60m, exp_samples: []}

  - name: each trouble raises one alert, however many processes report it
    interval: 1m
    input_series:
      - {series: 'up{job="sluice-worker", instance="a"}', values: 0x60}
      - {series: 'sluice_intervals{pipeline="gdelt", state="blocked", instance="a"}', values: 2x60}
      - {series: 'sluice_intervals{pipeline="gdelt", state="blocked", instance="b"}', values: 2x60}
      - {series: 'sluice_freshness_seconds{pipeline="gdelt"}', values: 7000x60}
      - {series: 'sluice_interval_seconds{pipeline="gdelt"}', values: 900x60}
      - {series: 'sluice_collector_silence_seconds{pipeline="wikimedia"}', values: 5000+60x60}
      - {series: 'sluice_collecting{pipeline="wikimedia"}', values: 1x60}
      - {series: 'sluice_scheduled{pipeline="gdelt"}', values: 1x60}
      - {series: temporal_activity_schedule_to_start_latency_seconds_sum, values: 0+400x60}
      - {series: temporal_activity_schedule_to_start_latency_seconds_count, values: 0+10x60}
    alert_rule_test:
      - eval_time: 30m
        alertname: SluiceNoWorker
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: No Sluice worker is up.}
      - eval_time: 30m
        alertname: SluiceIntervalsNeedAPerson
        exp_alerts:
          - exp_labels: {severity: ticket, pipeline: gdelt, state: blocked}
            exp_annotations: {summary: gdelt has 2 blocked intervals.}
      - eval_time: 30m
        alertname: SluicePipelineStale
        exp_alerts:
          - exp_labels: {severity: ticket, pipeline: gdelt}
            exp_annotations: {summary: gdelt is over three intervals and an hour behind.}
      - eval_time: 30m
        alertname: SluiceCollectorSilent
        exp_alerts:
          - exp_labels: {severity: page, pipeline: wikimedia}
            exp_annotations: {summary: wikimedia has landed nothing for 90 minutes.}
      - eval_time: 30m
        alertname: SluiceTasksQueue
        exp_alerts:
          - exp_labels: {severity: ticket}
            exp_annotations: {summary: Tasks wait over 30 s for a worker. Add workers.}
