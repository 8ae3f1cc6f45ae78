package dev.sluice.workflow;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.temporal.workflow.Workflow;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The backfill or scheduled tick that a run belongs to.
 *
 * @param id its workflow id
 * @param startedAt a listing that was read after this time is fresh enough for the whole batch
 * @param owner the process that hosts its only worker, if it is a one-shot command
 * @param live whether it keeps a pipeline current, and so goes ahead of backfills
 */
public record Batch(String id, Instant startedAt, @Nullable String owner, boolean live) {
  static Batch begin(@Nullable String owner, boolean live) {
    return new Batch(Workflow.getInfo().getWorkflowId(), Steps.now(), owner, live);
  }

  /** Returns the id of the runs that those of batch {@code id} set off. */
  public static String followUpId(String id) {
    return id.endsWith("/follow-up") ? id : id + "/follow-up";
  }

  @JsonIgnore
  public boolean isFollowUp() {
    return id.equals(followUpId(id));
  }

  Batch followUp() {
    return new Batch(followUpId(id), startedAt, owner, live);
  }
}
