package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.JobPipeline;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A map that no single Temporal history would hold. */
class LargeMapIT {
  /** {@code scripts/chaos} asks for 10,000. */
  private static final int ITEMS = Integer.getInteger("map.items", 1500);

  private static final int AT_ONCE = 16;

  @Test
  void theItemsOutlastAKilledWorker(@TempDir Path temp) throws Exception {
    Project project = new Project(temp);
    project.write("list.json", IntStream.range(0, ITEMS).boxed().toList().toString());
    JobPipeline job =
        JobPipeline.in(
            project,
            "map",
            """
            tasks:
              list: {command: [sh, -c, cp list.json $SLUICE_OUTPUT]}
              each: {for_each: output('list'), command: [sh, -c, 'echo $0 >> trace; echo $0 > $SLUICE_OUTPUT', "{{ item }}"]}
              sum: {command: [sh, -c, 'echo $0 > sum', "{{ output('each') | sum }}"]}
            """);
    try (DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
        Temporal temporal = Temporal.at(temp, server.note().address())) {
      project.environment.put("TEMPORAL_ADDRESS", server.note().address());
      String backfill;
      try (Launched doomed = project.worker()) {
        backfill = job.run("--detach").exits(0).out().strip();
        awaitItems(job, ITEMS / 3);
        doomed.kill();
      }
      try (Launched successor = project.worker()) {
        awaitItems(job, ITEMS);
        assertThat(Temporal.result(temporal.workflow(backfill)).done()).isEqualTo(1);
        assertThat(successor.process().isAlive()).isTrue();
      }

      assertThat(job.lines("sum")).containsExactly(String.valueOf(ITEMS * (ITEMS - 1) / 2));
      assertThat(job.lines("trace")).hasSizeLessThanOrEqualTo(ITEMS + AT_ONCE);
      assertThat(temporal.histories("WorkflowId='" + job.runs().get(0).workflowId() + "'"))
          .hasSizeGreaterThan(1)
          .allSatisfy(history -> assertThat(history.getEvents()).hasSizeLessThan(51_200));
    }
  }

  /** Each step has its own patience, so a slow machine passes and a hang does not. */
  private static void awaitItems(JobPipeline job, int count) throws Exception {
    for (int step = 500; step <= count; step += 500) {
      int goal = step;
      Eventually.holds(goal + " items have run", () -> job.lines("trace").size() >= goal);
    }
  }
}
