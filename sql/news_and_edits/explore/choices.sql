{{ config(title='Country') }}

select country_code, country
from {{ ref('gold.gdelt_country_daily') }} as daily
join {{ ref('datamart.dim_countries') }} as countries using (country_code)
where country != 'Unknown'
group by 1, 2
order by sum(num_events) desc, 2
