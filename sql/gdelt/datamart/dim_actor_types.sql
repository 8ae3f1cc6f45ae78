{{ config(materialized='merge', unique_key='actor_type_code') }}

with listed as (
  select * from {{ ref('staging.stg_actor_types') }}
),

used as (
  select * from {{ ref('staging.stg_events_by_actor_type') }}
),

codes as (
  select actor_type_code from listed
  union distinct
  select actor1_type_code from used
  union distinct
  select actor2_type_code from used
  union distinct
  select 'Unknown'
)

select actor_type_code, {{ or_unknown('actor_type_label') }} as actor_type_label
from codes
left join listed using (actor_type_code)
