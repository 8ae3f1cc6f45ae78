select
  order_id,
  lower(shop) as shop,
  amount,
  {{ lineage() }}
from {{ ref('bronze.orders') }}
