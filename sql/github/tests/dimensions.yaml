the newest login wins, and a missing actor is Unknown:
  model: datamart.dim_actor
  given:
    silver.github_events:
      - {actor_id: 1, actor_login: "new[bot]", is_bot: true, created_at: 2025-01-15 02:00:00}
      - {actor_id: 1, actor_login: old, is_bot: false, created_at: 2025-01-15 01:00:00}
      - {created_at: 2025-01-15 01:00:00}
  expect:
    - {actor_id: 1, login: "new[bot]", actor_type: Bot}
    - {actor_id: -1, login: Unknown, actor_type: Unknown}

each type has a category:
  model: datamart.dim_event_type
  given:
    silver.github_events:
      - {event_type: PullRequestReviewEvent}
      - {event_type: IssuesEvent}
      - {event_type: ReleaseEvent}
      - {event_type: CheckRunEvent}
      - {event_type: WatchEvent}
      - {event_type: BrandNewEvent}
  expect:
    - {event_type: PullRequestReviewEvent, category: code}
    - {event_type: IssuesEvent, category: issue}
    - {event_type: ReleaseEvent, category: release}
    - {event_type: CheckRunEvent, category: CI}
    - {event_type: WatchEvent, category: community}
    - {event_type: BrandNewEvent, category: other}

the first days of a year can be in the last ISO week:
  model: datamart.dim_date
  given:
    silver.github_events:
      - {created_at: 2021-01-03 23:59:59}
  expect:
    - {date_key: 2021-01-03, year: 2021, quarter: 1, week: 53, day_name: Sunday, is_weekend: true}
