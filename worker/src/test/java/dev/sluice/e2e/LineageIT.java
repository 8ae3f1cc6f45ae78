package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.sluice.app.Home;
import dev.sluice.ledger.RunRow;
import dev.sluice.testing.Eventually;
import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Launched;
import dev.sluice.testing.OpenLineageSchemas;
import dev.sluice.testing.Relay;
import dev.sluice.testing.Shop;
import dev.sluice.workflow.Outcome;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LineageIT {
  @TempDir Path folder;
  private Shop shop;
  private Relay server;

  @BeforeEach
  void start() throws IOException {
    server = new Relay("");
    server.script = call -> FeedServer.status(201).build();
    shop = new Shop(folder);
    shop.write("data/shops.csv", "shop,region\na,north\n");
    shop.sales(1, "1,a,10", "2,a,20");
    shop.project.environment.putAll(
        Map.of(
            "OPENLINEAGE_URL", server.url() + "/base/",
            "OPENLINEAGE_API_KEY", "lineage-key",
            "OPENLINEAGE_NAMESPACE", "prod"));
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private List<JsonNode> events() {
    List<JsonNode> events = server.calls.stream().map(Relay.Call::json).toList();
    events.forEach(OpenLineageSchemas::validate);
    return events;
  }

  private List<String> titles() {
    return events().stream()
        .map(event -> event.get("eventType").asText() + " " + event.at("/job/name").asText())
        .toList();
  }

  private JsonNode event(String title) {
    return events().get(titles().lastIndexOf(title));
  }

  private List<String> names(JsonNode datasets) {
    return datasets
        .valueStream()
        .map(set -> set.get("namespace").asText() + " " + set.get("name").asText())
        .map(name -> name.replace(folder + "/", "").replace(".sluice/warehouse/", ""))
        .toList();
  }

  @Test
  void aRunTellsWhatItReadWroteAndChecked() throws IOException {
    shop.model("gold.daily", Shop.DAILY);
    shop.settings("bronze.sales: {checks: {known: {not_null: amount}}}");
    shop.run(1, 1).exits(0);

    assertThat(titles())
        .containsExactly(
            "START shop", "START shop.checks", "COMPLETE shop.checks", "COMPLETE shop");
    assertThat(server.calls)
        .allMatch(call -> call.is("POST", "^/base/api/v1/lineage"))
        .extracting(call -> call.request().getHeaders().get("Authorization"))
        .containsOnly("Bearer lineage-key");
    JsonNode end = event("COMPLETE shop");
    assertThat(end.at("/job/namespace").asText()).isEqualTo("prod");
    assertThat(end.at("/run/runId"))
        .isEqualTo(event("START shop").at("/run/runId"))
        .isEqualTo(event("COMPLETE shop.checks").at("/run/facets/parent/run/runId"));
    assertThat(end.at("/run/facets/nominalTime/nominalStartTime").asText())
        .isEqualTo("2025-01-01T00:00:00Z");
    assertThat(end.at("/run/facets/nominalTime/nominalEndTime").asText())
        .isEqualTo("2025-01-02T00:00:00Z");
    assertThat(names(end.get("inputs")))
        .containsExactly("file data/%Y-%m-%d.csv", "file data/shops.csv");
    assertThat(names(end.get("outputs"))).containsExactly("file bronze/sales", "file gold/daily");
    assertThat(end.at("/outputs/0/outputFacets/outputStatistics/rowCount").asInt()).isEqualTo(2);
    assertThat(end.at("/outputs/1/facets/schema/fields").findValuesAsText("name"))
        .containsExactly("day", "total");

    ((ObjectNode) end.at("/outputs/1/facets/schema/fields/0")).remove("name");
    assertThatThrownBy(() -> OpenLineageSchemas.validate(end)).isInstanceOf(AssertionError.class);

    server.calls.clear();
    shop.sales(2, "3,a,");
    shop.run(2, 2).exits(3);
    assertThat(titles())
        .containsExactly("START shop", "START shop.checks", "FAIL shop.checks", "FAIL shop");
    assertThat(event("FAIL shop").get("outputs")).isEmpty();
    assertThat(event("FAIL shop").at("/run/facets/errorMessage/message").asText())
        .isEqualTo("The run was blocked at bronze.sales.");
    JsonNode checked = event("FAIL shop.checks").get("inputs");
    assertThat(names(checked)).containsExactly("file bronze/sales");
    assertThat(checked.at("/0/inputFacets/dataQualityAssertions/assertions"))
        .map(result -> result.get("assertion").textValue() + " " + result.get("success"))
        .contains("row_account true", "known false");
  }

  @Test
  void sourcesExportsAndOtherPipelinesAreNamedWithoutSecrets() throws IOException {
    shop.model("gold.daily", Shop.DAILY);
    shop.run(1, 1).exits(0);
    server.calls.clear();
    try (FeedServer api = new FeedServer(folder)) {
      api.fault = request -> FeedServer.status(200).body("[{\"id\": 1}]").build();
      shop.project.environment.put("API", api.url() + "/hunter2");
      shop.write(
          "sql/report/pipeline.yaml",
          """
          interval: 1d
          start: 2025-01-01
          depends_on: [shop]
          sources:
            open: {type: api, url: "http://ann:hunter2@%s/v1/{{ ds }}?key=hunter2", %s}
            hidden: {type: api, url: "{{ env_var('API') }}/tickets", %2$s}
            script: {type: command, command: [sh, -c, "echo '[{\\"id\\": 1}]' # hunter2"], %2$s}
          tasks:
            out: {export: gold.report, to: "out/{{ ds }}.csv"}
          """
              .formatted(api.url().substring(7), "format: {type: json, columns: {id: integer}}"));
      for (String source : List.of("open", "hidden", "script")) {
        shop.write(
            "sql/report/bronze/" + source + "_rows.sql",
            "select * from {{ source('" + source + "') }}");
      }
      shop.write(
          "sql/report/gold/report.sql",
          "{{ config(materialized='window', time_column='day') }} select * from {{"
              + " ref('gold.daily') }}");
      shop.sluice("run report --from 2025-01-01 --to 2025-01-02").exits(0);

      JsonNode end = event("COMPLETE report");
      assertThat(names(end.get("inputs")))
          .containsExactly(
              api.url() + " v1/*", "$API tickets", "sluice report.script", "file gold/daily");
      assertThat(names(end.get("outputs"))).contains("file gold/report", "file out/*.csv");
      assertThat(events().toString()).doesNotContain("hunter2", "lineage-key");
    }
  }

  @Test
  void aRunThatIsKilledFailsAndOneThatIsCancelledIsAborted() throws Exception {
    shop.write("sql/slow/pipeline.yaml", "tasks:\n  nap: {command: [sleep, 60]}\n");
    try (Launched killed = shop.project.launch(List.of("run", "slow"))) {
      Eventually.holds("the run starts", () -> titles().contains("START slow"));
    }
    shop.write("sql/slow/pipeline.yaml", "tasks:\n  nap: {command: [sleep, 0]}\n");
    shop.sluice("run slow").exits(0);
    assertThat(titles()).containsExactly("START slow", "FAIL slow", "START slow", "COMPLETE slow");
    assertThat(events().get(1).at("/run/runId")).isEqualTo(events().get(0).at("/run/runId"));

    // Only a server can cancel a run, so that end is put in the ledger here.
    String id = event("START slow").at("/run/runId").asText();
    try (Home home = shop.project.home()) {
      home.ledger().runs().reopen(id);
      home.ledger().runs().finish(id, new RunRow.End(Outcome.CANCELLED, "", Instant.now()));
      home.engine().lineage().ended(id);
    }
    assertThat(titles()).endsWith("ABORT slow");
  }

  @Test
  void aServerThatIsSilentOrGoneFailsNoRun() {
    server.script =
        call -> FeedServer.status(200).onResponseStart(SocketEffect.Stall.INSTANCE).build();
    shop.run(1, 1).exits(0);
    // The command has ended before the first request has timed out.
    assertThat(titles()).containsExactly("START shop");

    server.script =
        call ->
            FeedServer.status(200)
                .onResponseStart(SocketEffect.ShutdownConnection.INSTANCE)
                .build();
    shop.sales(2, "3,a,5");
    shop.run(2, 2).exits(0);
    assertThat(shop.rows("select count(*) from bronze.sales")).isEqualTo("3");

    server.calls.clear();
    shop.project.environment.put("OPENLINEAGE_DISABLED", "true");
    shop.sales(3, "4,a,5");
    shop.run(3, 3).exits(0);
    assertThat(server.calls).isEmpty();
  }
}
