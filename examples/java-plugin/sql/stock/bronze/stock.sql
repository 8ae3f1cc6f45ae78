select * from {{ source('stock') }}
