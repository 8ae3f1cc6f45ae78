select code as actor_type_code, label as actor_type_label
from {{ ref('lookups.gdelt_codes') }}
where code_type = 'actor_type'
