description: Generated orders of three shops, in a file a day.
interval: 1d
start: START_DATE

schedule:
  cron: "0 6 * * *"

vars:
  base_url: data  # A folder, an http(s):// URL or a gs:// URL.

sources:
  orders:
    type: files
    url: "{{ var('base_url') }}"
    file: orders-%Y-%m-%d.csv
    format:
      type: csv
      columns:
        order_id: integer
        shop: string
        amount: numeric

examples:
  Which shop sold most?: >
    select shop, sum(revenue) as revenue from gold.daily_revenue group by 1 order by 2 desc

models:
  silver.orders:
    description: One row for each order.
    records:
      dedupe_by: order_id
      rules:
        amount_positive: amount > 0

  gold.daily_revenue:
    description: One row for each day and shop.
    checks:
      shops_named: {not_null: shop}
