{{ config(title='All Wikipedia edits, by hour', chart='line', wide=true) }}

select hour_start, sum(edit_events + new_events) as edits
from {{ ref('gold.wikimedia_hourly_stats') }}
group by 1
order by 1
