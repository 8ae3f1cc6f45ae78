description: Public activity on GitHub, from GH Archive and the Events API.
interval: 1h
start: 2015-01-01
before_start: GH Archive's files of that time have another format, with no event id, and cannot be loaded.
intervals_per_run: 4  # An hour can be a gigabyte, unzipped.
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  every: 1h
  delay: 5m
  poll: 5m

vars:
  base_url: ""
  api_url: ""
  cadence: 60s
  max_bad_share: 5%

sources:
  archive:
    type: files
    url: "{{ var('base_url') or 'https://data.gharchive.org' }}"
    file: "%Y-%m-%d-%-H.json.gz"
    format: &event
      type: json
      columns:
        event_id: {type: string, path: id}
        event_type: {type: string, path: type}
        created_at: timestamp
        actor_id: {type: integer, path: actor.id}
        actor_login: {type: string, path: actor.login}
        repo_id: {type: integer, path: repo.id}
        repo_name: {type: string, path: repo.name}
        org_id: {type: integer, path: org.id}
        org_login: {type: string, path: org.login}
        is_public: {type: boolean, path: public}
        action: {type: string, path: payload.action}
        payload: string

  api:
    type: poll
    url: "{{ var('api_url') or var('base_url') or 'https://api.github.com' }}/events?per_page=100"
    headers:
      Accept: application/vnd.github+json
      # A mirror that base_url names is not given the token.
      Authorization: "{% if env_var('GITHUB_TOKEN', '') and (var('api_url') or not var('base_url')) %}Bearer {{ env_var('GITHUB_TOKEN') }}{% endif %}"
    time: created_at
    cadence: "{{ var('cadence') }}"
    alert_after: 90m  # A spent rate limit is lifted within the hour.
    format: *event

models:
  bronze.github_events:
    description: One row for each event received, repeats included, with its payload as JSON.
    records:
      rules:
        id_present:
          expect: event_id is not null
          otherwise: it has no id. GH Archive's files before 2015 have another format, and cannot be loaded
        type_present: event_type is not null
        time_present: created_at is not null

  silver.github_events:
    description: One row for each event, whichever source delivered it.
    columns:
      event_id: GitHub has used ids twice. The key is this with event_type and created_at.
      actor_id: NULL where the event came with an empty actor.
      payload: The part that differs by type, as JSON. Since October 2025 GitHub trims it.
    cluster_by: [event_type, repo_id]
    records:
      dedupe_by: [event_id, event_type, created_at]
    checks:
      events_unique: {unique: [event_id, event_type, created_at]}

  datamart.dim_actor:
    description: One row for each actor, under the login of its newest event. -1 stands for a missing actor.
    columns:
      actor_type: Bot if the login ends in [bot], else User.
  datamart.dim_repo:
    description: One row for each repository, under the name in its newest event. -1 stands for a missing one.
  datamart.dim_event_type:
    description: One row for each type of event.
    columns:
      category: code, issue, release, CI, community or other.
  datamart.dim_date:
    description: One row for each day that has an event.
    columns:
      week: The ISO week.

  datamart.fact_github_events:
    description: One row for each event.
    columns:
      ingestion_time: When the event was loaded into bronze.
    cluster_by: [event_type, repo_id]
    checks:
      keys_present: {not_null: [actor_id, repo_id, event_type, event_date]}
      actors_in_dimension: {relationship: {of: actor_id, to: datamart.dim_actor}}
      repos_in_dimension: {relationship: {of: repo_id, to: datamart.dim_repo}}
      types_in_dimension: {relationship: {of: event_type, to: datamart.dim_event_type}}
      dates_in_dimension: {relationship: {of: event_date, to: datamart.dim_date, column: date_key}}

examples:
  Which repositories were busiest?: >
    select repo_name, count(*) as events, count(distinct actor_id) as actors
    from datamart.fact_github_events join datamart.dim_repo using (repo_id)
    group by 1 order by 2 desc, 1 limit 10
  What do bots do?: >
    select category, actor_type, count(*) as events
    from datamart.fact_github_events
    join datamart.dim_actor using (actor_id) join datamart.dim_event_type using (event_type)
    group by 1, 2 order by 1, 2
