package dev.sluice.task;

import static java.util.Objects.requireNonNull;

import dev.sluice.ledger.Ledger;
import dev.sluice.ledger.Pools;
import dev.sluice.pipeline.Graph;
import dev.sluice.pipeline.Policy;
import dev.sluice.support.Threads;
import dev.sluice.workflow.Ending;
import dev.sluice.workflow.Run;
import dev.sluice.workflow.Task;
import dev.sluice.workflow.TaskActivities;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** The activities of commands, of other workers' tasks, and of pools. */
public record TaskSteps(TaskLog log, Attempts attempts, ActionSteps actions)
    implements TaskActivities {
  private static final int LOOKS_FOR_A_SLOT = 30;
  private static final Duration BETWEEN_LOOKS = Duration.ofMillis(100);

  /**
   * Beyond those whose turn is next, a waiter holds no thread, and asks less often the longer the
   * queue.
   */
  private static final Duration LONGEST_REST = Duration.ofSeconds(5);

  /** Only the runs of earlier releases call this. */
  @Override
  public void command(Run run, String task) {
    Ending unused = actions.execute(run, task);
  }

  @Override
  public void beginTask(Run run, String task) {
    attempts.run("start " + task, () -> log.start(run, task));
  }

  @Override
  public void endTask(Run run, String task) {
    attempts.run("record the end of " + task, () -> log.done(run, task, null));
  }

  @Override
  public void takeSlot(Run run, String task) {
    Graph graph = attempts.run("read the pipeline", () -> log.pipelines().of(run).graph());
    Pools.Waiter waiter = attempts.run("wait for a slot", () -> join(run, task, graph));
    int size = requireNonNull(graph.pools().get(waiter.pool()));
    Pools pools = log.ledger().pools();
    int rounds = 0;
    for (int look = 0; look < LOOKS_FOR_A_SLOT && rounds < 2; look++) {
      if (pools.take(waiter, size)) {
        return;
      }
      rounds = pools.ahead(waiter) / size;
      Threads.sleep(rounds < 2 ? BETWEEN_LOOKS : Duration.ZERO);
    }
    String why = task + " waits for a slot in pool " + waiter.pool();
    log.ledger().runs().note(run.id(), why);
    throw Attempts.notYet(
        "PoolFull",
        why,
        Collections.min(List.of(BETWEEN_LOOKS.multipliedBy(1 + rounds), LONGEST_REST)));
  }

  @Override
  public void freeSlot(Run run, String task) {
    attempts.run("free the slot of " + task, () -> log.ledger().pools().free(run.id(), task));
  }

  /**
   * A task's place is that of the time when its last parent ended, however much later its run sent
   * it here.
   */
  private Pools.Waiter join(Run run, String task, Graph graph) {
    Ledger ledger = log.ledger();
    Recovery.requireOpen(ledger, run);
    List<String> before =
        Stream.concat(
                Stream.of(Task.DOWNLOAD),
                requireNonNull(graph.parents().get(Task.withoutItem(task))).stream())
            .toList();
    Policy policy = graph.policy(task);
    Pools.Waiter waiter =
        new Pools.Waiter(
            requireNonNull(policy.pool()),
            run.id(),
            task,
            policy.priority(),
            ledger.tasks().lastEnd(run.id(), before).orElse(Instant.EPOCH));
    ledger.pools().join(waiter);
    return waiter;
  }
}
