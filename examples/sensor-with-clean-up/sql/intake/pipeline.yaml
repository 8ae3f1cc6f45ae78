description: Waits for a file, sorts it, and tidies up whatever happens.

tasks:
  prepare:
    command: [mkdir, -p, work]
  arrived:
    command: [test, -e, orders.txt]
    wait: {every: 1s, for: 2m}
  process:
    depends_on: [prepare, arrived]
    command: [sh, process.sh]
  tidy:
    depends_on: [prepare, process]
    trigger_rule: all_done
    command: [sh, -c, rm -rf work && echo Removed the working folder]
