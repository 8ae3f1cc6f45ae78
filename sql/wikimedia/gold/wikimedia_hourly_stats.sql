{{ config(materialized='window', time_column='hour_start', grain='hour') }}

select
  {{ truncate_time('event_at', 'hour') }} as hour_start,
  domain,
  region,
  {{ wikimedia_measures() }}
from {{ ref('silver.wikimedia_events') }}
group by 1, 2, 3
