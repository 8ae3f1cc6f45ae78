package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.app.Home;
import dev.sluice.ledger.IntervalState;
import dev.sluice.support.ProcessId;
import dev.sluice.temporal.ServerNote;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The life of {@code sluice serve} itself: a second one, a kill, a restart and a clean stop. */
class ServeIT {
  private Project project;
  private Served served;

  @BeforeEach
  void serve(@TempDir Path temp) throws Exception {
    project = new Project(temp.resolve("a project"));
    served = Served.start(project);
  }

  @AfterEach
  void stop() {
    served.close();
  }

  @Test
  void itStopsCleanlyAndKeepsItsSchedules() throws Exception {
    Counter ticker = Counter.in(project, "ticker", "1m", "schedule: {every: 15s}");
    Window now = Window.of(Instant.now().minus(Duration.ofMinutes(5)), Duration.ofMinutes(30));
    ticker.fill(now);
    project.sluice("schedule", "apply").exits(0);
    Eventually.holds("it ticks", () -> ticker.status(now).count(IntervalState.DONE) > 0);

    assertThat(project.sluice("doctor").exits(0).out()).contains("1 worker");
    assertThat(project.launch(List.of("serve")).finish().exits(2).err())
        .contains("Another server has this home");

    served.process().kill();
    assertThat(project.sluice("status").exits(0).out()).contains("No worker is polling");
    assertThat(project.sluice("doctor").exits(1).out())
        .contains("FAILED  temporal", "sluice worker");
    ServerNote orphan = served.note();
    served.close();
    served = Served.start(project);
    assertThat(ProcessId.find(orphan.process())).isEmpty();
    assertThat(project.sluice("schedule", "list").exits(0).out()).contains("ticker");

    served.process().process().destroy();

    assertThat(served.process().finish().exits(0).err()).contains("Stopped.");
    assertThat(ProcessId.find(served.note().process())).isEmpty();
    assertThat(project.sluice("schedule", "list").exits(2).err())
        .contains("needs a Temporal server");
  }

  @Test
  void aRunThatOutlastsManyTicksIsNotStartedAgainByEach() throws Exception {
    Counter slow = Counter.in(project, "slow", "1d", "schedule: {every: 1s, catchup: false}");
    project.write(
        "sql/slow/gold/pause.sql",
        "{{ config(materialized='table') }} select 1 as n where sleep_ms(4000) is null");
    Window yesterday = slow.cadence().intervalAt(Instant.now().minus(Duration.ofDays(1)));
    slow.fill(yesterday);

    project.sluice("schedule", "apply").exits(0);

    Eventually.holds("the day is done", () -> slow.isDone(yesterday));
    try (Home home = project.home()) {

      assertThat(home.ledger().runs().latest("slow", yesterday, 100)).hasSize(1);
    }
  }
}
