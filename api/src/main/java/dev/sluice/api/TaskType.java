package dev.sluice.api;

import org.jspecify.annotations.Nullable;

/** A kind of task. A pipeline uses it as {@code tasks: {count: {type: NAME, ...}}}. */
public interface TaskType extends Extension {
  /**
   * Does the work of one attempt. It is tried again only as the task's {@code retries} allow.
   *
   * @return the task's output for {@code output()}: text, a number, a boolean, lists and maps of
   *     these, or null
   */
  @Nullable Object run(Settings settings, Context context) throws Exception;
}
