package dev.sluice.workflow;

/** Each project has a task queue of its own. */
public final class TaskQueues {
  public static final String DEFAULT = "sluice";

  private TaskQueues() {}

  /** Makes a fixed id of a workflow or a schedule distinct from that of another queue's project. */
  public static String scoped(String queue, String id) {
    return queue.equals(DEFAULT) ? id : queue + ":" + id;
  }
}
