global:
  scrape_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: sluice-worker
    authorization: {credentials_file: /tmp/sluice-token}
    dns_sd_configs:
      - {names: [worker], type: A, port: 8401}
  - job_name: sluice-console
    authorization: {credentials_file: /tmp/sluice-token}
    static_configs:
      - targets: [console:8400]
