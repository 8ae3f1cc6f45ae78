{% set kept_as_text = [
  'counts', 'v2_counts', 'v2_themes', 'v2_locations', 'v2_persons', 'v2_organizations', 'dates', 'gcam',
  'sharing_image', 'related_images', 'social_image_embeds', 'social_video_embeds', 'quotations',
  'all_names', 'amounts', 'translation_info', 'extras'
] %}
select
  {{ clean('record_id') }} as record_id,
  {{ parse_timestamp('cast(gkg_time as string)', '%Y%m%d%H%M%S') }} as published_at,
  source_collection,
  {{ clean('source_common_name') }} as source_common_name,
  {{ clean('document_id') }} as document_id,
  {{ gkg_names_and_tone() }},
  {{ safe_cast(split_part('tone', ',', 7), 'int64') }} as word_count,
  {{ kept_as_text | join(', ') }},
  source_name = 'translated_graph' as is_translated,
  {{ lineage() }}
from {{ ref('bronze.gdelt_gkg') }}
