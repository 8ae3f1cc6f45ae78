#!/bin/sh
# Creates Temporal's two databases, or brings them up to this version. It is safe to repeat.
set -eu

tool() {
  temporal-sql-tool --plugin postgres12 --ep postgres -p 5432 -u sluice --db "$database" "$@"
}

for pair in temporal:temporal temporal_visibility:visibility; do
  database=${pair%:*}
  schema=/etc/temporal/schema/postgresql/v12/${pair#*:}/versioned
  if ! tool update-schema -d "$schema"; then
    tool create
    tool setup-schema -v 0.0
    tool update-schema -d "$schema"
  fi
done
