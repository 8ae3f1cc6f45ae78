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

a country is found by the name that titles use:
  model: gold.news_and_edits_hourly
  given:
    datamart.dim_countries:
      - {country_code: VM, country: "Vietnam, Democratic Republic of"}
    silver.gdelt_events:
      - {action_geo_country_code: VM, interval_start: 2025-01-15 01:15:00}
    silver.wikimedia_events:
      - {title: Vietnam, domain: en.wikipedia.org, namespace: 0, event_type: edit, event_at: 2025-01-15 01:55:00}
      - {title: Hanoi, domain: en.wikipedia.org, namespace: 0, event_type: edit, event_at: 2025-01-15 01:59:00}
  expect:
    - {country_code: VM, country_edits: 1, minutes_covered: 5}

an hour that was collected in part is left out of the correlation:
  model: datamart.news_edit_correlation
  given:
    gold.news_and_edits_hourly:
      - {hour_start: 2025-01-15 01:00:00, country_code: NG, num_events: 9, country_edits: 0, minutes_covered: 5}
      - {hour_start: 2025-01-15 02:00:00, country_code: NG, num_events: 1, country_edits: 2, minutes_covered: 60}
      - {hour_start: 2025-01-15 03:00:00, country_code: NG, num_events: 2, country_edits: 4, minutes_covered: 55}
  expect:
    - {lag_hours: 0, correlation: 1, sample_size: 2}
    - {lag_hours: 1, correlation: null, sample_size: 1}
