description: The people, places, themes and counts in each day's news (GDELT GKG 1.0).
interval: 1d
start: 2013-04-01
grace: 3d
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  cron: "0 12 * * *"  # A day's file is posted the next morning, US time.
  poll: 15m

vars:
  base_url: ""
  index_url: ""
  include: ""
  exclude: ""
  lookups_url: ""  # Not read here. Every GDELT pipeline takes it, so one set of flags serves all.
  max_bad_share: 5%

sources:
  graph: &graph
    type: files
    url: >-
      {{ var('base_url') ~ '/gkg' if var('base_url')
      else folder_of(var('index_url') or 'https://data.gdeltproject.org/gkg/') }}
    listing: ["{{ var('index_url') or 'md5sums' }}", index.html]
    include: "{{ var('include') }}"
    exclude: "{{ var('exclude') }}"
    file: "%Y%m%d.gkg.csv.zip"
    format:
      type: tsv
      encoding: utf-8
      header_field: DATE
      columns:
        gkg_date: integer
        num_articles: integer
        counts: string
        themes: string
        locations: string
        persons: string
        organizations: string
        tone: string
        event_ids: string
        sources: string
        source_urls: string

  counts:
    <<: *graph
    file: "%Y%m%d.gkgcounts.csv.zip"
    format:
      type: tsv
      encoding: utf-8
      header_field: DATE
      columns:
        gkg_date: integer
        num_articles: integer
        count_type: string
        number: string
        object_type: string
        geo_type: integer
        geo_full_name: string
        geo_country_code: string
        geo_adm1_code: string
        geo_lat: string
        geo_long: string
        geo_feature_id: string
        event_ids: string
        sources: string
        source_urls: string

models:
  bronze.gdelt_v1_gkg:
    description: One row for each well-formed line of the graph files, with its values as delivered.
  bronze.gdelt_v1_gkg_counts:
    description: One row for each well-formed line of the counts files, with its values as delivered.

  silver.gdelt_v1_gkg:
    description: One row for each set of a day's articles that name the same people, places and themes.
    columns:
      location_names: The places that have a point. The other location lists are in the same order.
      event_ids: The events of silver.gdelt_v1_events that these articles report.
    records: &dated
      rules:
        date_real: gkg_date is not null
        articles_in_range: num_articles >= 0

  silver.gdelt_v1_gkg_counts:
    description: One row for each number that a day's articles give, such as of people arrested.
    columns:
      number: NULL where it is not a whole number of at most 18 digits.
    records: *dated

examples:
  What did the news count most often?: >
    select count_type, count(*) as reports, sum(num_articles) as num_articles
    from silver.gdelt_v1_gkg_counts group by 1 order by 2 desc, 1 limit 10
