{{ config(title='All its events, by hour', chart='line', wide=true) }}

select {{ truncate_time('interval_start', 'hour') }} as hour_start, count(*) as events
from {{ ref('silver.gdelt_events') }}
where action_geo_country_code = {{ choice }}
group by 1
order by 1
