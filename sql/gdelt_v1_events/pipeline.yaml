description: World events from the news since 1979 (GDELT 1.0).
interval:
  1979-01-01: 1y
  2006-01-01: 1mo
  2013-04-01: 1d
start: 1979-01-01
grace: 3d
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  cron: "0 12 * * *"  # A day's file is posted the next morning, US time.
  poll: 15m

vars:
  base_url: ""
  index_url: ""
  include: ""
  exclude: ""
  lookups_url: ""  # Not read here. Every GDELT pipeline takes it, so one set of flags serves all.
  max_bad_share: 5%

sources:
  events:
    type: files
    url: >-
      {{ var('base_url') ~ '/events' if var('base_url')
      else folder_of(var('index_url') or 'https://data.gdeltproject.org/events/') }}
    listing: ["{{ var('index_url') or 'md5sums' }}", index.html]
    include: "{{ var('include') }}"
    exclude: "{{ var('exclude') }}"
    file:
      1979-01-01: "%Y.zip"
      2006-01-01: "%Y%m.zip"
      2013-04-01: "%Y%m%d.export.CSV.zip"
    format:
      type: tsv
      encoding: utf-8
      min_columns: 57  # The yearly and monthly files have no source_url.
      columns:
        event_id: integer
        sql_date: integer
        month_year: integer
        year: integer
        fraction_date: float
        actor1_code: string
        actor1_name: string
        actor1_country_code: string
        actor1_known_group_code: string
        actor1_ethnic_code: string
        actor1_religion1_code: string
        actor1_religion2_code: string
        actor1_type1_code: string
        actor1_type2_code: string
        actor1_type3_code: string
        actor2_code: string
        actor2_name: string
        actor2_country_code: string
        actor2_known_group_code: string
        actor2_ethnic_code: string
        actor2_religion1_code: string
        actor2_religion2_code: string
        actor2_type1_code: string
        actor2_type2_code: string
        actor2_type3_code: string
        is_root_event: integer
        event_code: string
        event_base_code: string
        event_root_code: string
        quad_class: integer
        goldstein_scale: float
        num_mentions: integer
        num_sources: integer
        num_articles: integer
        avg_tone: float
        actor1_geo_type: integer
        actor1_geo_full_name: string
        actor1_geo_country_code: string
        actor1_geo_adm1_code: string
        actor1_geo_lat: string  # Coordinates such as 42#.5 are repaired in silver.
        actor1_geo_long: string
        actor1_geo_feature_id: string
        actor2_geo_type: integer
        actor2_geo_full_name: string
        actor2_geo_country_code: string
        actor2_geo_adm1_code: string
        actor2_geo_lat: string
        actor2_geo_long: string
        actor2_geo_feature_id: string
        action_geo_type: integer
        action_geo_full_name: string
        action_geo_country_code: string
        action_geo_adm1_code: string
        action_geo_lat: string
        action_geo_long: string
        action_geo_feature_id: string
        date_added: integer
        source_url: string

models:
  bronze.gdelt_v1_events:
    description: One row for each well-formed line of the event files, with its values as delivered.

  silver.gdelt_v1_events:
    description: One row for each event, typed and repaired. An empty field is NULL.
    columns:
      event_date: The day on which the event happened.
      added_at: The day on which GDELT added the event. For events before April 2013, that is in 2013.
      source_url: NULL before April 2013.
    cluster_by: [event_root_code, action_geo_country_code]
    records:
      dedupe_by: event_id
      rules:
        event_id_present: event_id is not null
        event_code_present: event_code is not null
        event_date_real: event_date is not null
        root_flag_valid: coalesce(is_root_event, -1) in (0, 1)
        quad_class_in_range: quad_class between 1 and 4
        goldstein_in_range: goldstein_scale between -10 and 10
        actor1_geo_type_in_range: actor1_geo_type between 0 and 5
        actor1_geo_lat_in_range: actor1_geo_lat between -90 and 90
        actor1_geo_long_in_range: actor1_geo_long between -180 and 180
        actor2_geo_type_in_range: actor2_geo_type between 0 and 5
        actor2_geo_lat_in_range: actor2_geo_lat between -90 and 90
        actor2_geo_long_in_range: actor2_geo_long between -180 and 180
        action_geo_type_in_range: action_geo_type between 0 and 5
        action_geo_lat_in_range: action_geo_lat between -90 and 90
        action_geo_long_in_range: action_geo_long between -180 and 180
        mentions_in_range: num_mentions between 0 and 2147483647
        sources_in_range: num_sources between 0 and 2147483647
        articles_in_range: num_articles between 0 and 2147483647
    checks:
      event_ids_unique: {unique: event_id, scope: day}

examples:
  How many events did each year have?: >
    select year, count(*) as num_events, sum(num_mentions) as num_mentions
    from silver.gdelt_v1_events group by 1 order by 1 desc limit 10
