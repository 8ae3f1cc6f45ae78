a repeated line is kept, and -1 is no offset:
  model: silver.gdelt_mentions
  given:
    bronze.gdelt_mentions:
      - {event_id: 1, mention_time: 20250115001500, actor1_char_offset: -1}
      - {event_id: 1, mention_time: 20250115001500, actor1_char_offset: -1}
  expect:
    - {mentioned_at: 2025-01-15 00:15:00, actor1_char_offset: null}
    - {mentioned_at: 2025-01-15 00:15:00, actor1_char_offset: null}
