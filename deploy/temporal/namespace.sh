#!/bin/sh
# Creates the namespace, and returns once the server answers for it. It is safe to repeat.
set -eu

for _ in $(seq 60); do
  if temporal workflow count --namespace default; then exit 0; fi
  temporal operator namespace create --namespace default --retention 7d || true
  sleep 2
done
echo "Temporal at $TEMPORAL_ADDRESS has no namespace 'default' after two minutes." >&2
exit 1
