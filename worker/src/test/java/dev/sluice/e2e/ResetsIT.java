package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.AriaRole;
import dev.sluice.demo.GdeltSample;
import dev.sluice.testing.Browser;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Histories;
import dev.sluice.testing.Project;
import dev.sluice.testing.Served;
import dev.sluice.testing.Temporal;
import dev.sluice.workflow.Window;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Resets on {@code sluice serve}, from Temporal's command line and from its Web UI. */
class ResetsIT {
  @TempDir static Path temp;
  private static Project project;
  private static Served served;
  private static Temporal temporal;

  @BeforeAll
  static void serve() throws Exception {
    project = new Project(temp.resolve("a project"));
    served = Served.start(project);
    temporal = served.temporal();
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  @ParameterizedTest
  @CsvSource({
    "Run, FirstWorkflowTask",
    "Run, LastWorkflowTask",
    "Backfill, FirstWorkflowTask",
    "Backfill, LastWorkflowTask"
  })
  void aResetTriesAgain(String type, String point) throws Exception {
    String name = (type + point).toLowerCase(Locale.ROOT);
    Counter counter = Counter.in(project, name, "1d", "");
    counter.put(Feed.DAY, "7\n");
    counter.gold("nonsense");
    project.sluice("run", name, "--from", "2025-01-15", "--to", "2025-01-16").exits(1);
    String failed =
        temporal
            .find(
                "WorkflowType='%s' AND SluicePipeline='%s' AND SluiceOutcome='failed'"
                    .formatted(type, name))
            .get(0);
    counter.gold("sum(n)");

    temporal.cli(
        "workflow", "reset", "--workflow-id", failed, "--type", point, "--reason", "mended");

    temporal.workflow(failed).getResult(3, TimeUnit.MINUTES, JsonNode.class);
    assertThat(counter.isDone(Window.of(Feed.DAY, Duration.ofDays(1)))).isTrue();
    assertThat(counter.total()).isEqualTo("7");
    if (type.equals("Run") && point.startsWith("Last")) {
      Histories.offer("run-reset", temporal, failed);
    }
  }

  @Test
  void theWebUiShowsWhyARunIsBlockedAndResetsIt() throws Exception {
    Feed feed = new Feed(temp.resolve("feed"));
    List<List<String>> rows = Feed.rows(96, 100);
    rows.subList(0, 20).forEach(row -> row.set(GdeltSample.GOLDSTEIN, "99"));
    feed.put(96, rows);
    try (FeedServer server = new FeedServer(feed.root);
        Browser browser = Browser.open()) {
      project.sluice(Feed.run(server.url(), 96, 97)).exits(3);
      String run =
          temporal
              .find("WorkflowType='Run' AND SluicePipeline='gdelt' AND SluiceOutcome='blocked'")
              .get(0);
      Histories.offer("run-blocked", temporal, run);
      Page page = browser.page();

      page.navigate(served.note().ui() + "/namespaces/default/workflows");
      page.getByText(run).first().click();
      page.getByText("Check bad_rows: 20 of 100 records (20%) are bad in " + Feed.name(96))
          .first()
          .waitFor();
      browser.screenshot("blocked-run");

      feed.put(96, Feed.rows(96, 100));
      page.getByRole(AriaRole.BUTTON, new Page.GetByRoleOptions().setName("Reset")).first().click();
      var dialog =
          page.getByRole(AriaRole.DIALOG, new Page.GetByRoleOptions().setName("Reset Workflow"));
      dialog.getByTestId("workflow-reset-event-id-select-button").click();
      dialog.getByRole(AriaRole.OPTION).last().click();
      dialog.getByText("Confirm").click();

      temporal.find("WorkflowId='" + run + "' AND ExecutionStatus='Completed'");
      assertThat(
              project.value(
                  "select sum(num_events) from datamart.fact_events_event_code where added_date ="
                      + " '2025-01-16'"))
          .isEqualTo("100");
    }
  }
}
