description: World events in the news, set beside edits to Wikipedia.
interval: 1h
start: 2015-02-18T23:00
depends_on: [gdelt, wikimedia]

schedule:
  every: 1h

vars:
  base_url: ""  # Not read here. Every built-in pipeline takes it, so one set of flags serves all.

models:
  gold.news_and_edits_hourly:
    description: >
      One row for each hour and country with an event or an edit, in the hours that both feeds cover.
    columns:
      num_events: Events that GDELT added in this hour, with their action in this country.
      total_edits: Edits and new pages on all collected wikis in this hour. It is the same for every country.
      country_edits: Those of English Wikipedia's articles whose title has the country's name as whole words.
      minutes_covered: Five for each five-minute part of the hour in which any change was collected.
    checks:
      hours_and_countries_unique: {unique: [hour_start, country_code]}
      country_edits_within_total: {expression: country_edits <= total_edits}

  datamart.news_edit_correlation:
    description: >
      One row for each country and lag from 0 to 6 hours. A correlation shows no cause, and both feeds
      follow the time of day.
    columns:
      correlation: Pearson's r of events in an hour and country_edits lag_hours later. NULL if either never varies.
      correlation_all_edits: The same for total_edits, which shows how much is the common rhythm.
      sample_size: How many pairs of hours it rests on.

examples:
  Where did edits follow the news most closely?: >
    select country, lag_hours, correlation, sample_size from datamart.news_edit_correlation
    where correlation is not null order by correlation desc, 1, 2 limit 10
