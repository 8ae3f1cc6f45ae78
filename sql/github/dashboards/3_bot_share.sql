{{ config(title='Bot share', chart='line', wide=true, note='The percentage of events that bots made, by hour.') }}

select {{ truncate_time('created_at', 'hour') }} as hour_start, {{ percentage('is_bot') }} as bot_percentage
from {{ ref('silver.github_events') }}
group by 1
order by 1
