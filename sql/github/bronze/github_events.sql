select *, current_timestamp as ingestion_time from {{ source('archive') }}
union all
select *, current_timestamp from {{ source('api') }}
