frontend.enableServerVersionCheck:
  - value: false
# By default it looks for new tasks only 20 times a second.
history.transferProcessorMaxPollRPS:
  - value: 1000
