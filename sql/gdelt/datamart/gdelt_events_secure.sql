select {{ star_except(['source_url']) }}
from {{ ref('gold.gdelt_events') }}
