{{ config(title='Top countries', chart='bar', note='Events, by where the action took place.') }}

select country, sum(num_events) as events
from {{ ref('gold.gdelt_country_daily') }} as daily
join {{ ref('datamart.dim_countries') }} as countries using (country_code)
group by 1
order by 2 desc, 1
limit 10
