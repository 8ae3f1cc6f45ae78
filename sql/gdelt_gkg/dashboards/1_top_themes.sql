{{ config(title='Top themes', chart='bar') }}

select theme, sum(num_articles) as articles
from {{ ref('gold.gdelt_theme_daily') }}
group by 1
order by 2 desc, 1
limit 10
