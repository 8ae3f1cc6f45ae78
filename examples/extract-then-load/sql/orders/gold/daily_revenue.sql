{{ config(materialized='window', time_column='order_date', grain='day') }}

select
  cast(interval_start as date) as order_date,
  count(*) as orders,
  cast(sum(amount) as bigint) as revenue
from {{ ref('bronze.orders') }}
group by 1
