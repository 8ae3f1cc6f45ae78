{{ config(title='Peak hours', chart='column', note='Changes, by the hour of the day in UTC.') }}

select extract(hour from hour_start) as hour_of_day, sum(total_events) as changes
from {{ ref('gold.wikimedia_hourly_stats') }}
group by 1
order by 1
