{{ config(materialized='window', time_column='added_date', grain='day') }}

select
  events.added_date,
  events.event_date,
  events.event_code,
  codes.event_label,
  events.event_root_code,
  codes.event_root_label,
  events.num_events,
  events.num_mentions,
  events.num_sources,
  events.num_articles
from {{ ref('staging.stg_events_by_code') }} as events
left join {{ ref('datamart.dim_event_codes') }} as codes
  on codes.event_code = events.event_code
