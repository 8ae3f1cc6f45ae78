{{ config(title='Totals', chart='numbers', wide=true) }}

select
  sum(num_events) as events,
  sum(num_mentions) as mentions,
  count(distinct nullif(country_code, 'Unknown')) as countries,
  count(distinct added_date) as days
from {{ ref('gold.gdelt_country_daily') }}
