{{ config(materialized='window', time_column='added_date', grain='day') }}

select
  added_date,
  event_date,
  action_geo_country_code as country_code,
  {{ gdelt_measures() }},
  count(case when quad_class in (3, 4) then 1 end) as num_conflict_events,
  {{ exact_avg('avg_tone') }} as avg_tone,
  {{ exact_avg('goldstein_scale') }} as avg_goldstein_scale
from {{ ref('gold.gdelt_events') }}
group by added_date, event_date, action_geo_country_code
