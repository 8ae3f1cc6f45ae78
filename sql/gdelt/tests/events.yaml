an event of January 2020 that says 1920 is repaired:
  model: silver.gdelt_events
  at: 2020-01-02
  given:
    bronze.gdelt_events:
      - {event_id: 1, sql_date: 19200102, year: 1920, event_code: "010", is_root_event: 1}
  expect:
    - {event_date: 2020-01-02, year: 2020, event_code: "010", is_date_repaired: true}

a broken point is dropped and its event is kept, but a score out of range is not:
  model: silver.gdelt_events
  given:
    bronze.gdelt_events:
      - {event_id: 1, sql_date: 20250115, event_code: "010", is_root_event: 1, action_geo_lat: "42#.5", action_geo_long: 3}
      - {event_id: 2, sql_date: 20250115, event_code: "010", is_root_event: 1, goldstein_scale: 99}
  expect:
    - {event_id: 1, action_geo_lat: null, action_geo_long: null, is_place_repaired: true}
  quarantined: [goldstein_in_range]

a code that is glued to another's label is split off:
  model: lookups.gdelt_codes
  given:
    cameo_codes:
      - {code: "1056", label: "Demand de-escalation106:[-5.0] Demand withdrawal", raw_file: CAMEO.eventcodes.txt}
  expect:
    - {code_type: event, code: "1056", label: Demand de-escalation}
    - {code_type: event, code: "106", label: Demand withdrawal}
    - {code_type: goldstein, code: "106", label: "-5.0"}

Guinea is told from Equatorial Guinea:
  model: lookups.gdelt_codes
  given:
    fips_countries:
      - {code: GV, label: Equatorial Guinea}
      - {code: EK, label: Equatorial Guinea}
  expect:
    - {code: GV, label: Guinea}
    - {code: EK, label: Equatorial Guinea}
