package dev.sluice.histories;

import java.util.List;

/** What is done to a project, from an empty folder on. */
record History(long seed, Channel channel, List<Step> steps) {
  /** Actions after which nothing is blocked, failed or stale, and the world that they leave. */
  record Step(String title, List<Action> actions, World world) {}

  /** The first steps as text, with every file that they write. */
  String transcript(int count) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < count; i++) {
      text.append("Step ").append(i + 1).append(": ").append(steps.get(i).title()).append('\n');
      steps.get(i).actions().forEach(action -> text.append(action.toString().indent(2)));
    }
    return text.toString();
  }
}
