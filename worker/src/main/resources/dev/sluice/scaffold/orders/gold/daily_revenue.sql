{{ config(materialized='window', time_column='order_date', grain='day') }}

select
  cast(interval_start as date) as order_date,
  shop,
  count(*) as orders,
  sum(amount) as revenue
from {{ ref('silver.orders') }}
group by 1, 2
