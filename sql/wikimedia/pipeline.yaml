description: Changes to Wikipedia and its sister projects, as they happen.
interval: 5m
start: 2001-01-15

schedule:
  every: 1h

vars:
  base_url: https://stream.wikimedia.org
  domains: default
  since: ""
  kafka_servers: ""
  kafka_topic: mediawiki.recentchange
  cadence: 30s
  batch_age: 10s
  max_lag: 60s
  silence: 30s
  rewind: 2m
  alert_after: 10m

sources:
  changes:
    type: sse
    enabled: "{{ var('kafka_servers') == '' }}"
    url: "{{ var('base_url') }}/v2/stream/recentchange"
    time: meta.dt
    since: "{{ var('since') }}"
    rewind: "{{ var('rewind') }}"
    # The idle data centre sends only these. In a replay they run days ahead of the real events.
    heartbeats: {meta.domain: canary}
    history: 7d
    silence: "{{ var('silence') }}"
    <<: &batching
      cadence: "{{ var('cadence') }}"
      batch_age: "{{ var('batch_age') }}"
      alert_after: "{{ var('alert_after') }}"
    format: &change
      type: json
      columns:
        event_id: {type: string, path: meta.id}
        event_at: {type: timestamp, path: meta.dt}
        domain: {type: string, path: meta.domain}
        event_type: {type: string, path: type}
        change_id: {type: integer, path: id}
        wiki: string
        namespace: integer
        title: string
        user_name: {type: string, path: user}
        bot: boolean
        minor: boolean
        comment_text: {type: string, path: comment}
        length_old: {type: integer, path: length.old}
        length_new: {type: integer, path: length.new}
        log_type: string
        schema_version: {type: string, path: [$schema, meta.schema_uri]}
        payload: {type: string, path: $}
        received_at: {type: timestamp, path: "@received_at"}

  topic:
    type: kafka
    enabled: "{{ var('kafka_servers') != '' }}"
    servers: "{{ var('kafka_servers') }}"
    topic: "{{ var('kafka_topic') }}"
    time: meta.dt
    <<: *batching
    format: *change

models:
  bronze.wikimedia_events:
    description: One row for each event received, repeats included, with the whole event in payload.
    columns:
      received_at: When it came, if it came live and not from the stream's history or a file.
    records:
      keep_if: "{{ wikimedia_is_wanted('domain') }}"
      rules:
        id_present: event_id is not null
        type_present: event_type is not null
        domain_present: domain is not null
        time_present: event_at is not null
    checks:
      core_complete: {not_null: [event_id, event_type, domain, event_at]}
      titles_complete: {not_null: title, tolerance: 5%, severity: warn}
      users_complete: {not_null: user_name, tolerance: 5%, severity: warn}
      wikis_complete: {not_null: wiki, tolerance: 5%, severity: warn}
      source_lag:
        freshness: {of: event_at, at: received_at, percentile: 95, max: "{{ var('max_lag') }}"}
      types_known:
        accepted_values: {of: event_type, in: [edit, new, log, categorize, external]}
        severity: warn
      namespaces_valid: {range: {of: namespace, min: -2}, tolerance: 1%}
      hours_valid:
        expression: >
          event_at >= '2001-01-15'
          and {{ milliseconds_between('interval_start', 'event_at') }} < 2 * 3600000
        tolerance: 1%

  silver.wikimedia_events:
    description: One row for each event, flattened.
    columns:
      event_id: The event's meta.id.
      is_anonymous: The user is an IP address or a temporary account.
      length_delta: Bytes added less bytes removed. NULL where no page's text changed.
    cluster_by: [domain]
    records:
      dedupe_by: event_id
      dedupe_within: hour  # Every copy of an event has the same time.
    checks:
      ids_unique: {unique: event_id, scope: hour}
      deltas_right:
        expression: coalesce(length_delta + coalesce(length_old, 0), -1) = coalesce(length_new, -1)
      anonymity_right:
        expression: not is_anonymous or substr(user_name, 1, 1) = '~' or user_name like '%.%.%.%' or user_name like '%:%:%'
      regions_right:
        expression: region = {{ wikimedia_region('domain') }}
    profile: [title, user_name, wiki, length_delta]

  gold.wikimedia_hourly_stats:
    description: One row for each hour and domain.
    checks:
      hourly_events_cover_users: {expression: total_events >= unique_users}
      hourly_percentages_in_range: {range: {of: [bot_percentage, anonymous_percentage], min: 0, max: 100}}
      hours_sum_to_silver:
        total: &events_in_silver
          of: total_events
          equals: select count(*) from {{ ref('silver.wikimedia_events') }}

  gold.wikimedia_risk_scores:
    description: One row for each day and user who is no bot and has at least five events.
    columns:
      risk_score: Points for pace, large deletions, anonymity and spread. It is no proof of abuse.
    checks:
      risk_scores_in_range: {range: {of: risk_score, min: 0, max: 100}}

  gold.wikimedia_daily_summary:
    description: One row for each day.
    checks:
      daily_events_cover_users: {expression: total_events >= unique_users}
      daily_percentages_in_range:
        range: {of: [bot_percentage, anonymous_percentage, health_score], min: 0, max: 100}
      days_sum_to_silver: {total: *events_in_silver}

  datamart.enwiki_events_by_minute:
    description: One row for each minute in which English Wikipedia changed.

examples:
  Which wikis were busiest?: >
    select domain, region, sum(total_events) as events, sum(bot_events) as by_bots
    from gold.wikimedia_hourly_stats group by 1, 2 order by 3 desc limit 10
  Who has the highest risk score?: >
    select event_date, user_name, risk_score, evidence
    from gold.wikimedia_risk_scores order by risk_score desc limit 10
