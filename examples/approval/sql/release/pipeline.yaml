description: Publishes a report once a person has approved it.

tasks:
  draft:
    command: [sh, -c, "echo 'Revenue rose by 4%' > draft.txt"]
  sign_off:
    depends_on: draft
    approval: Publish draft.txt?
  publish:
    depends_on: sign_off
    command: [cp, draft.txt, published.txt]
