description: The people, places, themes and tone of each news article (GDELT GKG 2.1).
interval: 15m
start: 2015-02-18T23:00
intervals_per_run: 24  # A whole day is several gigabytes, unzipped.
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  every: 15m

vars:
  base_url: https://data.gdeltproject.org
  lookups_url: ""  # Not read here. Every GDELT pipeline takes it, so one set of flags serves all.
  translation: false
  max_bad_share: 5%

sources:
  graph: &graph
    type: files
    url: "{{ var('base_url') }}/gdeltv2"
    file: "%Y%m%d%H%M%S.gkg.csv.zip"
    listing: masterfilelist.txt
    format:
      type: tsv
      encoding: utf-8
      columns:
        record_id: string
        gkg_time: integer
        source_collection: integer
        source_common_name: string
        document_id: string
        counts: string
        v2_counts: string
        themes: string
        v2_themes: string
        locations: string
        v2_locations: string
        persons: string
        v2_persons: string
        organizations: string
        v2_organizations: string
        tone: string
        dates: string
        gcam: string
        sharing_image: string
        related_images: string
        social_image_embeds: string
        social_video_embeds: string
        quotations: string
        all_names: string
        amounts: string
        translation_info: string
        extras: string

  translated_graph:
    <<: *graph
    enabled: "{{ var('translation') }}"
    file: "%Y%m%d%H%M%S.translation.gkg.csv.zip"
    listing: masterfilelist-translation.txt

models:
  bronze.gdelt_gkg:
    description: One row for each well-formed line of the files, with its values as delivered.

  silver.gdelt_gkg:
    description: One row for each article. A list with no items is empty, and any other empty field is NULL.
    columns:
      record_id: GDELT has given one id to two articles, so the key is this with document_id.
      tone: The positive score less the negative one. Most articles lie from -10 to 10.
      location_names: The places that have a point. The other location lists are in the same order.
      location_country_codes: FIPS codes, not ISO.
    records:
      dedupe_by: [record_id, document_id]
      rules:
        record_id_present: record_id is not null
        time_real: published_at is not null
        tone_in_range: tone between -100 and 100

  gold.gdelt_theme_daily:
    description: One row for each theme and day of delivery. An article counts once for each of its themes.
    checks:
      themes_unique: {unique: [added_date, theme]}

examples:
  Which themes were most common?: >
    select theme, sum(num_articles) as num_articles
    from gold.gdelt_theme_daily group by 1 order by 2 desc, 1 limit 10
