select
  {{ parse_date('cast(gkg_date as string)', '%Y%m%d') }} as gkg_date,
  num_articles,
  {{ gkg_names_and_tone() }},
  {{ clean('counts') }} as counts,
  {{ gkg_sources() }},
  {{ lineage() }}
from {{ ref('bronze.gdelt_v1_gkg') }}
