{{ config(materialized='window') }}

select * from {{ source('events') }}
union all
select * from {{ source('translated_events') }}
