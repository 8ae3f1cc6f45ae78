a negative amount is set aside, and a repeat is dropped:
  model: silver.orders
  given:
    bronze.orders:
      - {order_id: 1, shop: North, amount: 10}
      - {order_id: 1, shop: North, amount: 10}
      - {order_id: 2, shop: North, amount: -5}
  expect:
    - {order_id: 1, shop: north}
  quarantined: [amount_positive]

revenue is summed by shop:
  model: gold.daily_revenue
  given:
    silver.orders:
      - {shop: north, amount: 10}
      - {shop: north, amount: 2.5}
      - {shop: south, amount: 7}
  expect:
    - {shop: north, orders: 2, revenue: 12.5}
    - {shop: south, orders: 1, revenue: 7}
