a title matches by whole words, and an hour that one feed lacks has no row:
  model: gold.news_and_edits_hourly
  given:
    datamart.dim_countries:
      - {country_code: NG, country: Niger}
      - {country_code: NI, country: Nigeria}
    silver.gdelt_events:
      - {action_geo_country_code: NG, interval_start: 2025-01-15 01:15:00}
      - {action_geo_country_code: NG, interval_start: 2025-01-15 02:15:00}
    silver.wikimedia_events:
      - {title: "Lagos, Nigeria", domain: en.wikipedia.org, namespace: 0, event_type: edit, event_at: 2025-01-15 01:01:00}
      - {title: "Talk:Niger", domain: en.wikipedia.org, namespace: 1, event_type: edit, event_at: 2025-01-15 01:02:00}
  expect:
    - {country: Niger, num_events: 1, country_edits: 0, total_edits: 2}
    - {country: Nigeria, num_events: 0, country_edits: 1, total_edits: 2}
