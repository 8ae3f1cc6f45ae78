{{ config(title='Top places', chart='bar', note='Events, by the place that the articles name.') }}

select action_geo_full_name as place, count(*) as events
from {{ ref('silver.gdelt_events') }}
where action_geo_full_name is not null
group by 1
order by 2 desc, 1
limit 10
