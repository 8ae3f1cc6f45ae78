description: Patches an index, or rebuilds it if much has changed.

vars:
  limit: {default: 100, description: The most rows that are patched}

tasks:
  measure:
    command: [sh, measure.sh, changes.txt]
  patch:
    when: output('measure').rows <= var('limit')
    command: [echo, "Patching {{ output('measure').rows }} rows"]
  rebuild:
    when: output('measure').rows > var('limit')
    command: [echo, "Rebuilding, as {{ output('measure').rows }} rows have changed"]
  announce:
    depends_on: [patch, rebuild]
    trigger_rule: none_failed_min_one_success
    command: [echo, The index is up to date]
