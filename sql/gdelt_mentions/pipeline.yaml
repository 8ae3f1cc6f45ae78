description: Each article that mentions a GDELT 2.0 event.
interval: 15m
start: 2015-02-18T23:00
max_bad_share: "{{ var('max_bad_share') }}"

schedule:
  every: 15m

vars:
  base_url: https://data.gdeltproject.org
  lookups_url: ""  # Not read here. Every GDELT pipeline takes it, so one set of flags serves all.
  translation: false
  max_bad_share: 5%

sources:
  mentions: &mentions
    type: files
    url: "{{ var('base_url') }}/gdeltv2"
    file: "%Y%m%d%H%M%S.mentions.CSV.zip"
    listing: masterfilelist.txt
    format:
      type: tsv
      encoding: utf-8
      columns:
        event_id: integer
        event_time: integer
        mention_time: integer
        mention_type: integer
        mention_source_name: string
        mention_identifier: string
        sentence_id: integer
        actor1_char_offset: integer
        actor2_char_offset: integer
        action_char_offset: integer
        in_raw_text: integer
        confidence: integer
        doc_length: integer
        doc_tone: float
        translation_info: string
        extras: string

  translated_mentions:
    <<: *mentions
    enabled: "{{ var('translation') }}"
    file: "%Y%m%d%H%M%S.translation.mentions.CSV.zip"
    listing: masterfilelist-translation.txt

models:
  bronze.gdelt_mentions:
    description: One row for each well-formed line of the files, with its values as delivered.

  silver.gdelt_mentions:
    description: One row for each mention. Mentions have no key, so a line that GDELT repeats is kept twice.
    columns:
      event_id: The event in silver.gdelt_events.
      event_added_at: When GDELT first saw the event.
      confidence: How sure GDELT is that the article reports this event, in percent.
    cluster_by: [event_id]
    records:
      rules:
        event_id_present: event_id is not null
        mention_time_real: mentioned_at is not null
        confidence_in_range: confidence between 0 and 100

examples:
  Which outlets mentioned the most events?: >
    select mention_source_name, count(*) as mentions, count(distinct event_id) as events
    from silver.gdelt_mentions group by 1 order by 2 desc, 1 limit 10
