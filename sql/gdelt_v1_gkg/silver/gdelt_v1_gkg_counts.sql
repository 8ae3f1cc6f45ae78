with parsed as (
  select
    *,
    {{ safe_cast('geo_lat', type_float()) }} as y,
    {{ safe_cast('geo_long', type_float()) }} as x
  from {{ ref('bronze.gdelt_v1_gkg_counts') }}
)

select
  {{ parse_date('cast(gkg_date as string)', '%Y%m%d') }} as gkg_date,
  num_articles,
  {{ clean('count_type') }} as count_type,
  cast({{ regexp_group('number', '^ *([0-9]{1,18}) *$') }} as int64) as number,
  {{ clean('object_type') }} as object_type,
  geo_type,
  {% for field in ['full_name', 'country_code', 'adm1_code', 'feature_id'] %}
  {{ clean('geo_' ~ field) }} as geo_{{ field }},
  {% endfor %}
  -- A point needs both halves, and 0,0 stands for no place.
  case when x is not null and (y != 0 or x != 0) then y end as geo_lat,
  case when y is not null and (y != 0 or x != 0) then x end as geo_long,
  {{ gkg_sources() }},
  {{ lineage() }}
from parsed
