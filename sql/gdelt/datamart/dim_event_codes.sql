{{ config(materialized='merge', unique_key='event_code') }}

with listed as (
  select * from {{ ref('staging.stg_event_codes') }}
),

codes as (
  select event_code from listed
  union distinct
  select event_code from {{ ref('gold.gdelt_events') }}
)

select
  event_code,
  {{ or_unknown('event_label') }} as event_label,
  {{ or_unknown('event_root_code') }} as event_root_code,
  {{ or_unknown('event_root_label') }} as event_root_label,
  goldstein_scale
from codes
left join listed using (event_code)
