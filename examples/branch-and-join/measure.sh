set -eu
rows=$(wc -l < "$1")
echo "{\"rows\": $rows}" > "$SLUICE_OUTPUT"
