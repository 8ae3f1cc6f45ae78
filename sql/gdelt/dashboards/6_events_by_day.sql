{{ config(title='Events by day', chart='line', wide=true, note='By the day on which GDELT delivered them.') }}

select added_date, sum(num_events) as events, sum(num_conflict_events) as conflict_events
from {{ ref('gold.gdelt_country_daily') }}
group by 1
order by 1
