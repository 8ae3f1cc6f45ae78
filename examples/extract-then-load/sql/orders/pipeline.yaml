description: Orders that a script extracts, in a file a day.
interval: 1d
start: 2025-01-15

tasks:
  extract:
    command: [python3, extract.py, "{{ ds }}"]
    retries: 2

sources:
  orders:
    type: files
    url: data
    file: orders-%Y-%m-%d.csv
    format:
      type: csv
      columns: {order_id: string, shop: string, amount: integer}

models:
  bronze.orders:
    depends_on: extract
