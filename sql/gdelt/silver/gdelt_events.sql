{{ config(materialized='window') }}

{{ gdelt_repaired_events(ref('bronze.gdelt_events'), ['adm1_code', 'adm2_code'], '%Y%m%d%H%M%S') }}
