a count too large for a number is kept without it:
  model: silver.gdelt_v1_gkg_counts
  given:
    bronze.gdelt_v1_gkg_counts:
      - {gkg_date: 20140209, number: "4", event_ids: "7,8"}
      - {gkg_date: 20140209, number: "100000000000000000000"}
  expect:
    - {number: 4, event_ids: [7, 8]}
    - {number: null, event_ids: []}
