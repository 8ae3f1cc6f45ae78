description: World events from the news, as the GDELT Project codes them (GDELT 2.0).
interval: 15m
start: 2015-02-18T23:00
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  every: 15m

vars:
  base_url: https://data.gdeltproject.org
  lookups_url: https://www.gdeltproject.org/data/lookups
  translation: false
  max_bad_share: 5%

sources:
  events: &events
    type: files
    url: "{{ var('base_url') }}/gdeltv2"
    file: "%Y%m%d%H%M%S.export.CSV.zip"
    listing: masterfilelist.txt
    format:
      type: tsv
      encoding: utf-8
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
        actor1_geo_adm2_code: string
        actor1_geo_lat: string  # Coordinates such as 42#.5 are repaired in silver.
        actor1_geo_long: string
        actor1_geo_feature_id: string
        actor2_geo_type: integer
        actor2_geo_full_name: string
        actor2_geo_country_code: string
        actor2_geo_adm1_code: string
        actor2_geo_adm2_code: string
        actor2_geo_lat: string
        actor2_geo_long: string
        actor2_geo_feature_id: string
        action_geo_type: integer
        action_geo_full_name: string
        action_geo_country_code: string
        action_geo_adm1_code: string
        action_geo_adm2_code: string
        action_geo_lat: string
        action_geo_long: string
        action_geo_feature_id: string
        date_added: integer
        source_url: string

  translated_events:
    <<: *events
    enabled: "{{ var('translation') }}"
    file: "%Y%m%d%H%M%S.translation.export.CSV.zip"
    listing: masterfilelist-translation.txt

  cameo_codes:
    type: reference
    url: "{{ var('lookups_url') }}"
    files:
      - CAMEO.country.txt
      - CAMEO.ethnic.txt
      - CAMEO.eventcodes.txt
      - CAMEO.goldsteinscale.txt
      - CAMEO.knowngroup.txt
      - CAMEO.religion.txt
      - CAMEO.type.txt
    format:
      type: tsv
      encoding: utf-8
      header: true
      columns: {code: string, label: string}

  fips_countries:
    type: reference
    url: "{{ var('lookups_url') }}"
    files: FIPS.country.txt
    format:
      type: tsv
      encoding: utf-8
      columns: {code: string, label: string}

models:
  bronze.gdelt_events:
    description: One row for each well-formed line of the event files, with its values as delivered.

  silver.gdelt_events:
    description: One row for each event, typed and repaired. An empty field is NULL.
    columns:
      event_id: GDELT's GlobalEventID.
      event_date: The day on which the event happened. It can lie years before added_at.
      event_code: The CAMEO code of the action. It is text, and 01 is not 010.
      quad_class: 1 verbal and 2 material cooperation, 3 verbal and 4 material conflict.
      goldstein_scale: The usual effect of this kind of event on stability, from -10 to 10.
      action_geo_country_code: A FIPS code, not ISO. CH is China and GM is Germany.
      added_at: When GDELT added the event.
      is_date_repaired: GDELT said 1920 for 2020.
      is_place_repaired: A broken or half-missing coordinate pair was set to NULL.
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
    profile: [actor1_code, actor2_code, action_geo_country_code]

  gold.gdelt_events:
    description: One row for each event, with its week, and "Unknown" for missing text.
    columns:
      added_date: The day on which the feed delivered the event.
      week_start: The Monday of the week of event_date.

  gold.gdelt_country_daily:
    description: >
      One row for each country of action, day of the event and day of delivery.
      Sum over added_date to get a day's total.
    checks:
      countries_sum_to_silver:
        total: &events_in_silver
          of: num_events
          equals: select count(*) from {{ ref('silver.gdelt_events') }}

  lookups.gdelt_codes:
    description: One row for each code of each CAMEO and FIPS list.
    columns:
      code_type: >
        event, goldstein, actor_type, actor_country, known_group, ethnic,
        religion or fips_country.
    checks:
      codes_unique: {unique: [code_type, code]}
      codes_labelled: {not_null: [code_type, code, label]}

  staging.stg_actor_types:
    description: One row for each CAMEO actor type.
  staging.stg_event_codes:
    description: One row for each CAMEO event code.
  staging.stg_events_by_code:
    description: Sums for each event code, day of the event and day of delivery.
  staging.stg_events_by_actor_type:
    description: Sums for each pair of actor types, day of the event and day of delivery.

  datamart.dim_actor_types:
    description: One row for each actor type that is listed or in use, and one for "Unknown".
  datamart.dim_event_codes:
    description: One row for each event code that is listed or in use.
  datamart.dim_countries:
    description: One row for each FIPS country that is listed or in use, and one for "Unknown".

  datamart.fact_events_event_code:
    description: One row for each event code, day of the event and day of delivery.
    checks:
      event_codes_sum_to_silver: {total: *events_in_silver}

  datamart.fact_events_actor_type:
    description: One row for each pair of actor types, day of the event and day of delivery.
    checks:
      actor_types_sum_to_silver: {total: *events_in_silver}

  datamart.top_countries:
    description: One row for each country of action, most events first.
  datamart.top_places:
    description: One row for each place of action, most events first.
  datamart.gdelt_events_secure:
    description: One row for each event, without the source URL.

examples:
  Which countries had the most events?: >
    select country, num_events, avg_tone from datamart.top_countries limit 10
  What kinds of event were most common?: >
    select event_label, sum(num_events) as num_events
    from datamart.fact_events_event_code group by 1 order by 2 desc limit 10
