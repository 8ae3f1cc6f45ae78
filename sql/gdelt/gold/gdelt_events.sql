{{ config(materialized='view', time_column='added_date') }}

select
  event_id,
  event_date,
  {{ week_start('event_date') }} as week_start,
  month_year,
  year,
  fraction_date,
  added_at,
  {{ date_of('interval_start') }} as added_date,

  {% for actor in ['actor1', 'actor2'] %}
  {% for field in gdelt_actor_fields %}
  {{ or_unknown(actor ~ '_' ~ field) }} as {{ actor }}_{{ field }},
  {% endfor %}
  {% endfor %}

  is_root_event,
  event_code,
  {{ or_unknown('event_base_code') }} as event_base_code,
  {{ or_unknown('event_root_code') }} as event_root_code,
  quad_class,
  goldstein_scale,
  num_mentions,
  num_sources,
  num_articles,
  avg_tone,

  {% for place in gdelt_places %}
  {{ place }}_type,
  {% for field in ['full_name', 'country_code', 'adm1_code', 'adm2_code', 'feature_id'] %}
  {{ or_unknown(place ~ '_' ~ field) }} as {{ place }}_{{ field }},
  {% endfor %}
  {{ place }}_lat,
  {{ place }}_long,
  {% endfor %}

  {{ or_unknown('source_url') }} as source_url,
  source_name = 'translated_events' as is_translated
from {{ ref('silver.gdelt_events') }}
