select * from {{ source('events') }}
