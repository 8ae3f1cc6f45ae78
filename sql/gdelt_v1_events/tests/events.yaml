padded codes, a point of 0,0 and a blank DATEADDED are repaired:
  model: silver.gdelt_v1_events
  at: 2013-09-01
  given:
    bronze.gdelt_v1_events:
      - {event_id: 1, sql_date: 20130902, event_code: "043", is_root_event: 0, actor2_code: " UIS", action_geo_lat: 0, action_geo_long: 0}
  expect:
    - {event_date: 2013-09-02, actor2_code: UIS, action_geo_lat: null, added_at: 2013-09-01}
