description: Counts the words of each file in a folder, and adds them up.

tasks:
  list:
    command: [python3, list.py, texts]
  count:
    for_each: output('list').files
    max_parallel: 2
    command: [python3, count.py, "{{ item }}"]
  total:
    command: [python3, total.py, "{{ output('count') }}"]
