{{ config(materialized='merge', unique_key='date_key') }}

with days as (
  select distinct {{ date_of('created_at') }} as date_key
  from {{ ref('silver.github_events') }}
)

select
  date_key,
  extract(year from date_key) as year,
  extract(quarter from date_key) as quarter,
  extract(month from date_key) as month,
  {{ iso_week('date_key') }} as week,
  {{ day_name('date_key') }} as day_name,
  {{ day_name('date_key') }} in ('Saturday', 'Sunday') as is_weekend
from days
