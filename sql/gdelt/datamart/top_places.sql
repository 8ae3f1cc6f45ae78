select
  action_geo_full_name as place,
  action_geo_country_code as country_code,
  {{ gdelt_measures() }},
  {{ exact_avg('action_geo_lat') }} as latitude,
  {{ exact_avg('action_geo_long') }} as longitude
from {{ ref('gold.gdelt_events') }}
group by 1, 2
order by 3 desc, 1, 2
