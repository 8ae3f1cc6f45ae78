addresses and temporary accounts are anonymous:
  model: silver.wikimedia_events
  given:
    bronze.wikimedia_events:
      - {event_id: a, user_name: 192.0.2.1, domain: ja.wikipedia.org, length_old: 6000, length_new: 999}
      - {event_id: b, user_name: "~2026-12881-95", domain: en.wikipedia.org, length_new: 10}
      - {event_id: c, user_name: Cafe, domain: www.wikidata.org}
  expect:
    - {event_id: a, is_anonymous: true, region: asia_pacific, length_delta: -5001, is_large_deletion: true}
    - {event_id: b, is_anonymous: true, region: americas, length_delta: 10, is_large_deletion: false}
    - {event_id: c, is_anonymous: false, region: other, length_delta: null, is_large_deletion: false}
