{{ gdelt_repaired_events(ref('bronze.gdelt_v1_events'), ['adm1_code'], '%Y%m%d') }}
