select
  event_id,
  {{ parse_timestamp('cast(event_time as string)', '%Y%m%d%H%M%S') }} as event_added_at,
  {{ parse_timestamp('cast(mention_time as string)', '%Y%m%d%H%M%S') }} as mentioned_at,
  mention_type,
  {{ clean('mention_source_name') }} as mention_source_name,
  {{ clean('mention_identifier') }} as mention_identifier,
  sentence_id,
  -- GDELT writes -1 for a part of the event that the article does not have.
  {% for part in ['actor1', 'actor2', 'action'] %}
  nullif({{ part }}_char_offset, -1) as {{ part }}_char_offset,
  {% endfor %}
  in_raw_text = 1 as is_in_raw_text,
  confidence,
  doc_length,
  doc_tone,
  {{ clean('translation_info') }} as translation_info,
  {{ clean('extras') }} as extras,
  source_name = 'translated_mentions' as is_translated,
  {{ lineage() }}
from {{ ref('bronze.gdelt_mentions') }}
