{{ config(time_column='added_date', grain='day') }}

select
  added_date,
  event_date,
  actor1_type1_code as actor1_type_code,
  actor2_type1_code as actor2_type_code,
  {{ gdelt_measures() }}
from {{ ref('gold.gdelt_events') }}
group by added_date, event_date, actor1_type1_code, actor2_type1_code
