package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.sluice.temporal.DevServer;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Launched;
import dev.sluice.testing.Project;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A server that the user runs, named by TEMPORAL_ADDRESS. */
class OwnServerIT {
  @Test
  void aCommandBringsItsOwnWorkerAndAWorkerDrains(@TempDir Path temp) throws Exception {
    Project project = new Project(temp);
    Counter counter = Counter.in(project, "counter", "1d", "");
    Window days = Window.of(Feed.DAY, Duration.ofDays(2));
    counter.fill(days);
    CountDownLatch released = new CountDownLatch(1);
    try (DevServer server = Temporal.startServer(temp.resolve("temporal"), 0);
        Temporal temporal = Temporal.at(temp, server.note().address());
        FeedServer slow = new FeedServer(counter.data())) {
      project.environment.put("TEMPORAL_ADDRESS", server.note().address());
      project.sluice("run", "counter", "--from", "2025-01-15", "--to", "2025-01-16").exits(0);
      assertThat(temporal.find("WorkflowType='Run' AND SluiceOutcome='done'")).hasSize(1);

      slow.fault =
          request -> {
            Uninterruptibles.awaitUninterruptibly(released);
            return null;
          };
      Project.Result detached =
          project
              .sluice(
                  "run",
                  "counter",
                  "--from",
                  "2025-01-16",
                  "--to",
                  "2025-01-17",
                  "--var",
                  "url=" + slow.url(),
                  "--detach")
              .exits(0);
      assertThat(detached.err()).contains("No worker is polling");
      try (Launched worker = project.launch(List.of("worker"))) {
        Eventually.holds("it downloads", () -> !slow.requests.isEmpty());
        worker.process().destroy();
        Eventually.holds("it drains", () -> worker.output().contains("Stopping"));
        Thread.sleep(3000); // Long enough for a heartbeat to learn of the shutdown.
        released.countDown();
        assertThat(worker.finish().exits(0).err()).endsWith("Stopped.\n");
      }
      try (Launched next = project.launch(List.of("worker"))) {
        Temporal.result(temporal.workflow(detached.out().strip()));
        assertThat(next.output()).contains("Serving task queue sluice");
      }

      assertThat(counter.isDone(days)).isTrue();
      assertThat(slow.requests).hasSize(1);
    }
    assertThat(project.sluice("status").exits(0).out()).contains("2 done", "Cannot use Temporal");
  }
}
