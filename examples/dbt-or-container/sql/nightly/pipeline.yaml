description: Builds a dbt project for each day, and then runs a container.
interval: 1d
start: 2025-01-15

schedule:
  cron: "0 6 * * *"

vars:
  dbt_project: {default: dbt, description: The folder with dbt_project.yml}
  image: {default: "localhost/report:latest", description: An image that takes --day}

tasks:
  transform:
    command: [dbt, build, --project-dir, "{{ var('dbt_project') }}", --vars, "day: '{{ ds }}'"]
    retries: 1
    timeout: 1h
  report:
    depends_on: transform
    # With --init, the SIGTERM of a cancel or a time-out stops the program in the container.
    command: [docker, run, --rm, --init, "{{ var('image') }}", --day, "{{ ds }}"]
    timeout: 20m
