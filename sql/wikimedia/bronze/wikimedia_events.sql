{{ config(materialized='window') }}

select * from {{ source('changes') }}
union all
select * from {{ source('topic') }}
