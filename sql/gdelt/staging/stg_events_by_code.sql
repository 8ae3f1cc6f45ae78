{{ config(time_column='added_date', grain='day') }}

select
  added_date,
  event_date,
  event_code,
  event_root_code,
  {{ gdelt_measures() }}
from {{ ref('gold.gdelt_events') }}
group by added_date, event_date, event_code, event_root_code
