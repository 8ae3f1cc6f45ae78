package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.ServerSetup;
import dev.sluice.ledger.IntervalState;
import dev.sluice.support.Json;
import dev.sluice.testing.Counter;
import dev.sluice.testing.Feed;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Jobs;
import dev.sluice.testing.Project;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AlertTest {
  private static final Window DAYS = Window.of(Feed.DAY, Duration.ofDays(3));

  private Project project;
  private Counter counter;
  private FeedServer slack;
  private GreenMail mail;

  @BeforeEach
  void setUpChannels(@TempDir Path temp) throws IOException {
    project = new Project(temp);
    counter = Counter.in(project, "counter", "1d", "");
    slack = new FeedServer(temp);
    slack.fault = request -> FeedServer.status(200).build();
    mail = new GreenMail(new ServerSetup(0, "127.0.0.1", ServerSetup.PROTOCOL_SMTP).dynamicPort());
    mail.start();
    mail.setUser("team@example.org", "sluice", "p@ss");
    project.environment.put("SLUICE_ALERT_WEBHOOK", slack.url() + "/hunter2");
    project.environment.put("SLUICE_ALERT_EMAIL", "team@example.org");
    project.environment.put(
        "SLUICE_SMTP_URL", "smtp://sluice:p%40ss@127.0.0.1:" + mail.getSmtp().getPort());
  }

  @AfterEach
  void stopChannels() {
    slack.close();
    mail.stop();
  }

  @Test
  void aBackfillsTroubleIsToldOnceAndSoIsItsRecovery() throws Exception {
    for (Window day : counter.cadence().intervals(DAYS).toList()) {
      counter.put(day.from(), "<!channel>\n");
    }
    run().exits(3);
    run().exits(3);
    counter.fill(DAYS);
    run().exits(0);

    assertThat(texts()).hasSize(2);
    assertThat(texts().get(0))
        .contains(
            "*Sluice: counter 2025-01-15 is blocked by a gate*",
            "Check bad_rows",
            "&lt;!channel&gt;");
    assertThat(texts().get(1)).contains("counter 2025-01-15..2025-01-18 has recovered");
    assertThat(mail.getReceivedMessages()).hasSize(2);
    assertThat(mail.getReceivedMessages()[0].getSubject())
        .isEqualTo("Sluice: counter 2025-01-15 is blocked by a gate");
    assertThat(mail.getReceivedMessages()[0].getContent().toString()).contains("'<!channel>'");
  }

  @Test
  void aChannelThatIsDownFailsNoRunAndGetsItsAlertsLater() throws Exception {
    slack.fault = request -> FeedServer.status(503).build();
    counter.fill(DAYS);
    counter.gold("nonsense");
    run().exits(1);
    counter.gold("sum(n)");

    run().exits(0);

    assertThat(slack.requests.size()).as("attempts").isGreaterThanOrEqualTo(3);
    assertThat(mail.getReceivedMessages()).hasSize(2);
    assertThat(project.sluice("doctor", "--send-alert").exits(1).out())
        .contains("FAILED  alerts", "HTTP 503")
        .doesNotContain("hunter2");
    slack.fault = request -> FeedServer.status(200).build();
    slack.requests.clear();
    Thread.sleep(1000); // A channel that has failed rests for a hundred retry delays.

    run("--rerun").exits(0);

    assertThat(texts()).hasSize(2);
    assertThat(texts().get(0)).contains("2025-01-15 failed", "nonsense");
    assertThat(texts().get(1)).contains("has recovered");
  }

  @Test
  void troubleThatGoesOnIsToldOnceEvenIfTheWarehouseIsWhatFails() throws IOException {
    counter.fill(DAYS);
    project.sluice("sql", "select 1").exits(0);
    project.write(".sluice/warehouse/audit", "A file where the audit tables should go.");

    for (String day : List.of("2025-01-16", "2025-01-17")) {
      assertThat(
              project.sluice("run", "counter", "--from", "2025-01-15", "--to", day).exits(1).err())
          .contains("Cannot write the audit tables");
    }

    assertThat(texts()).singleElement().asString().contains("2025-01-15 failed");
    assertThat(counter.status(DAYS).count(IntervalState.FAILED)).isEqualTo(2);
  }

  @Test
  void aRefusedAlertHoldsUpNoOther() throws IOException {
    slack.fault =
        request -> {
          String text = request.getBody().utf8();
          return FeedServer.status(text.contains("poison") || text.contains("unwanted") ? 400 : 200)
              .build();
        };

    for (String name : List.of("poison", "wordy", "plain")) {
      String output = name.equals("wordy") ? "unwanted" : "fine";
      project
          .sluice(
              Jobs.in(
                      project,
                      name,
                      "tasks: {a: {command: [sh, -c, 'echo " + output + "; false']}}")
                  .run(1))
          .exits(1);
    }

    assertThat(texts())
        .filteredOn(text -> !text.contains("poison") && !text.contains("unwanted"))
        .satisfiesExactly(
            wordy ->
                assertThat(wordy).contains("wordy 2025-01-01 failed", "The details were refused"),
            plain -> assertThat(plain).contains("plain 2025-01-01 failed", "| fine"));
  }

  private Project.Result run(String... flags) {
    return project.sluice(
        List.of("run", "counter", "--from", "2025-01-15", "--to", "2025-01-18", "--parallel", "1"),
        flags);
  }

  private List<String> texts() {
    return slack.requests.stream()
        .map(request -> Json.readMap(request.getBody().utf8()).get("text"))
        .toList();
  }
}
