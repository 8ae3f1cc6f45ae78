{{ config(materialized='merge', unique_key='event_type') }}

select distinct
  event_type,
  case
    when event_type in ('PushEvent', 'CreateEvent', 'DeleteEvent', 'CommitCommentEvent')
      or event_type like 'PullRequest%'
      then 'code'
    when event_type like 'Issue%' then 'issue'
    when event_type = 'ReleaseEvent' then 'release'
    when event_type = 'StatusEvent'
      or event_type like 'Check%' or event_type like 'Workflow%' or event_type like 'Deployment%'
      then 'CI'
    when event_type in ('WatchEvent', 'ForkEvent', 'MemberEvent', 'PublicEvent', 'GollumEvent', 'SponsorshipEvent')
      or event_type like 'Discussion%'
      then 'community'
    else 'other'
  end as category
from {{ ref('silver.github_events') }}
