lists and tone are parsed, and a place with no point is left out:
  model: silver.gdelt_gkg
  given:
    bronze.gdelt_gkg:
      - record_id: 1-0
        gkg_time: 20250115000000
        themes: "LEADER;PROTEST;"
        locations: "1#Norway#NO#NO#62#10#NO;1#Nowhere#OS#OS###OS"
        tone: "-1.5,1,2.5,3.5,20,1,400"
  expect:
    - {themes: [LEADER, PROTEST], persons: [], location_names: [Norway], location_lats: [62], tone: -1.5, word_count: 400}

an article counts once for a theme:
  model: gold.gdelt_theme_daily
  given:
    silver.gdelt_gkg:
      - {themes: [LEADER, LEADER, PROTEST], tone: 1}
      - {themes: [LEADER], tone: 3}
  expect:
    - {theme: LEADER, num_articles: 2, avg_tone: 2}
    - {theme: PROTEST, num_articles: 1, avg_tone: 1}
