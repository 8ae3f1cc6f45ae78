{{ config(title='Revenue by shop', chart='bar') }}

select shop, sum(revenue) as revenue
from {{ ref('gold.daily_revenue') }}
group by 1
order by 2 desc
