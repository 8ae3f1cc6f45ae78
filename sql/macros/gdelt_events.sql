{# Types and repairs events. The two versions differ in the divisions of a place, and in DATEADDED. #}
{% macro gdelt_repaired_events(bronze, divisions, added_format) -%}
with parsed as (
  select
    *,
    {% for place in gdelt_places %}
    {{ safe_cast(place ~ '_lat', type_float()) }} as {{ place }}_y,
    {{ safe_cast(place ~ '_long', type_float()) }} as {{ place }}_x,
    {% endfor %}
    -- For the first days of 2020, GDELT dated events to 1920.
    case
      when sql_date between 19200101 and 19201231
        and {{ date_of('interval_start') }} between '2019-12-31' and '2020-01-05'
        then 100
      else 0
    end as lost_years
  from {{ bronze }}
),

located as (
  select
    {% for place in gdelt_places %}
    -- A point needs both halves, and 0,0 stands for no place.
    {{ place }}_y is not null and {{ place }}_x is not null
      and ({{ place }}_y != 0 or {{ place }}_x != 0) as has_{{ place }},
    {% endfor %}
    *
  from parsed
)

select
  event_id,
  case
    when sql_date between 10000101 and 99991231
      then {{ parse_date('cast(sql_date + lost_years * 10000 as string)', '%Y%m%d') }}
  end as event_date,
  month_year + lost_years * 100 as month_year,
  year + lost_years as year,
  round(fraction_date + lost_years, 4) as fraction_date,

  {% for actor in ['actor1', 'actor2'] %}
  {% for field in gdelt_actor_fields %}
  {{ clean(actor ~ '_' ~ field) }} as {{ actor }}_{{ field }},
  {% endfor %}
  {% endfor %}

  is_root_event,
  {{ clean('event_code') }} as event_code,
  {{ clean('event_base_code') }} as event_base_code,
  {{ clean('event_root_code') }} as event_root_code,
  quad_class,
  goldstein_scale,
  num_mentions,
  num_sources,
  num_articles,
  avg_tone,

  {% for place in gdelt_places %}
  {{ place }}_type,
  {% for field in ['full_name', 'country_code'] + divisions %}
  {{ clean(place ~ '_' ~ field) }} as {{ place }}_{{ field }},
  {% endfor %}
  case when has_{{ place }} then {{ place }}_y end as {{ place }}_lat,
  case when has_{{ place }} then {{ place }}_x end as {{ place }}_long,
  {{ clean(place ~ '_feature_id') }} as {{ place }}_feature_id,
  {% endfor %}

  coalesce({{ parse_timestamp('cast(date_added as string)', added_format) }}, interval_start) as added_at,
  {{ clean('source_url') }} as source_url,

  lost_years > 0 as is_date_repaired,
  {% for place in gdelt_places %}
  {{ 'or ' if not loop.first else '' }}(not has_{{ place }} and coalesce({{ place }}_lat, {{ place }}_long) is not null)
  {% endfor %}
    as is_place_repaired,
  {{ lineage() }}
from located
{%- endmacro %}
