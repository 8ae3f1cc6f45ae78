description: Each day's stock, from the supplier's server.
interval: 1d
start: 2025-01-01
sources:
  stock:
    type: sftp
    server: "{{ env_var('SFTP_SERVER') }}"
    password: "{{ env_var('SFTP_PASSWORD') }}"
    host_key: "{{ env_var('SFTP_HOST_KEY') }}"
    path: "stock/{{ ds }}.csv"
    format: {type: csv, columns: {product: string, units: integer}}
models:
  bronze.stock:
    checks:
      not_negative: {expression: units >= 0}
tasks:
  receipt:
    type: sftp_write
    server: "{{ env_var('SFTP_SERVER') }}"
    password: "{{ env_var('SFTP_PASSWORD') }}"
    host_key: "{{ env_var('SFTP_HOST_KEY') }}"
    path: "stock/{{ ds }}.ok"
    text: "Loaded {{ ds }}"
    depends_on: bronze.stock
