# Every process reports the same figures of a pipeline, so the rules take the max.
groups:
  - name: sluice
    rules:
      - alert: SluiceNoWorker
        expr: absent(up{job="sluice-worker"} == 1)
        for: 5m
        labels: {severity: page}
        annotations:
          summary: No Sluice worker is up.

      - alert: SluiceIntervalsNeedAPerson
        expr: max by (pipeline, state) (sluice_intervals{state=~"failed|blocked"}) > 0
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.pipeline }} has {{ $value }} {{ $labels.state }} intervals."

      - alert: SluicePipelineStale
        expr: >
          max by (pipeline) (sluice_freshness_seconds) > 3 * max by (pipeline) (sluice_interval_seconds) + 3600
          and max by (pipeline) (sluice_scheduled) == 1
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.pipeline }} is over three intervals and an hour behind."

      # Sluice's own alert comes sooner. A poller can rightly wait an hour for its rate limit.
      - alert: SluiceCollectorSilent
        expr: max by (pipeline) (sluice_collector_silence_seconds) > 5400 and max by (pipeline) (sluice_collecting) == 1
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.pipeline }} has landed nothing for 90 minutes."

      - alert: SluiceTasksQueue
        expr: >
          sum(rate(temporal_activity_schedule_to_start_latency_seconds_sum[10m]))
          / sum(rate(temporal_activity_schedule_to_start_latency_seconds_count[10m])) > 30
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Tasks wait over 30 s for a worker. Add workers.
