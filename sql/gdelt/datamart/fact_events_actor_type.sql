{{ config(materialized='window', time_column='added_date', grain='day') }}

select
  events.added_date,
  events.event_date,
  events.actor1_type_code,
  actor1.actor_type_label as actor1_type_label,
  events.actor2_type_code,
  actor2.actor_type_label as actor2_type_label,
  events.num_events,
  events.num_mentions,
  events.num_sources,
  events.num_articles
from {{ ref('staging.stg_events_by_actor_type') }} as events
left join {{ ref('datamart.dim_actor_types') }} as actor1
  on actor1.actor_type_code = events.actor1_type_code
left join {{ ref('datamart.dim_actor_types') }} as actor2
  on actor2.actor_type_code = events.actor2_type_code
