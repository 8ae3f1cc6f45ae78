package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.networknt.schema.InputFormat;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sluice.pipeline.Library;
import dev.sluice.support.Disk;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.yaml.snakeyaml.Yaml;

/** {@code init}, {@code check} and {@code test}, which need no data and no server. */
class AuthoringTest {
  private Project project;

  @BeforeEach
  void init(@TempDir Path temp) {
    project = new Project(temp);
    project.sluice("init", ".").exits(0);
  }

  @Test
  void theBuiltInPipelinesPassTheirCheckAndHaveTests() {
    List<String> builtIn = List.copyOf(new Library(List.of(Project.ROOT.resolve("sql"))).names());

    project.sluice(List.of("check"), builtIn.toArray(String[]::new)).exits(0);
    assertThat(builtIn)
        .allSatisfy(
            name ->
                assertThat(project.sluice("test", name).exits(0).out())
                    .contains("ok  ", ", 0 failed"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          pipeline.yaml | dedupe_by | dedup_by | orders/pipeline.yaml:32: there is no setting 'dedup_by'. Did you mean 'dedupe_by'?
          pipeline.yaml | amount > 0 | amout > 0 | orders/pipeline.yaml:34: Referenced column "amout"
          pipeline.yaml | by: order_id | by: id | its dedupe_by names 'id'
          pipeline.yaml | var('base_url') | var('baseurl') | Did you mean 'base_url'?
          pipeline.yaml | examples: | tasks: {a: {command: [x], depends_on: b}, b: {command: [x], depends_on: a}}~examples: | cycle: a -> b -> a
          silver/orders.sql | bronze.orders | bronze.order | orders/silver/orders.sql:6: No SQL file makes 'bronze.order'. Did you mean 'bronze.orders'?
          silver/orders.sql | bronze.orders | gold.daily_revenue | cycle: silver.orders -> gold.daily_revenue -> silver.orders
          silver/orders.sql | lineage() | lineag() | orders/silver/orders.sql:5:
          silver/orders.sql | {{ lineage() }} | 1 as one | Add {{ lineage() }}
          gold/daily_revenue.sql | sum(amount) | sum(amont) | orders/gold/daily_revenue.sql:7: Referenced column "amont"
          gold/daily_revenue.sql | sum(amount) | sum(shop) | No function matches
          """)
  void checkNamesTheMistakeAndItsPlace(String file, String right, String wrong, String message)
      throws IOException {
    edit(file, right, wrong.replace('~', '\n'));

    assertThat(project.sluice("check").exits(2).out()).contains(message);
    assertThat(project.folder.resolve(".sluice")).doesNotExist();
  }

  @Test
  void aFailingTestShowsTheRowsThatDiffer() throws IOException {
    edit("gold/daily_revenue.sql", "sum(amount)", "max(amount)");
    edit("pipeline.yaml", "amount_positive: amount > 0", "other: amount > 0");

    assertThat(project.sluice("test").exits(1).out())
        .contains(
            "- {shop: \"north\", orders: 2, revenue: 12.5}",
            "+ {shop: \"north\", orders: 2, revenue: 10}",
            "but quarantined [other]",
            "0 passed, 2 failed")
        .doesNotContain("south");
  }

  @Test
  void aBuiltInPipelineIsCopiedAndNothingIsOverwritten() {
    project.sluice("init", ".", "--from", "gdelt").exits(0);

    assertThat(project.sluice("check").exits(0).out()).contains("gdelt: ok", "orders: ok");
    assertThat(project.folder.resolve("sql/macros/gdelt_events.sql")).exists();
    assertThat(project.sluice("init", ".").exits(2).err()).contains("exists already");
    assertThat(project.sluice("render", "orders", "--mermaid").exits(0).out())
        .contains("n0[(\"source orders\")]", "n2 --> n3");
  }

  /** The reader lists the keys that it knows when it meets one that is like none. */
  @Test
  void theSchemaTakesEveryPipelineAndKnowsTheKeysThatTheReaderDoes() throws IOException {
    ObjectMapper json = new ObjectMapper();
    JsonNode schema = json.readTree(project.folder.resolve("pipeline.schema.json").toFile());
    var validator =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_7).getSchema(schema);
    for (Path folder :
        Stream.concat(
                Disk.list(Project.ROOT.resolve("sql")).stream(),
                Stream.of(project.folder.resolve("sql/orders")))
            .filter(path -> !path.endsWith("macros"))
            .toList()) {
      Object yaml = new Yaml().load(Files.readString(folder.resolve("pipeline.yaml")));
      assertThat(validator.validate(json.writeValueAsString(yaml), InputFormat.JSON))
          .as(folder.toString())
          .isEmpty();
    }
    assertThat(
            validator.validate(
                "{\"interval\": \"1d\", \"start\": \"2025\", \"modles\": {}}", InputFormat.JSON))
        .isNotEmpty();

    String wrong = "zzzzzzzzzzzz: 1";
    Map<String, String> places =
        Map.of(
            "",
            wrong,
            "/properties/schedule",
            "schedule: {" + wrong + "}",
            "/definitions/task",
            "tasks: {a: {export: x, " + wrong + "}}",
            "/definitions/model",
            "models: {gold.x: {" + wrong + "}}",
            "/definitions/check",
            "models: {gold.x: {checks: {a: {" + wrong + "}}}}");
    project.write("sql/probe/gold/x.sql", "select 1 as n");
    for (Map.Entry<String, String> place : places.entrySet()) {
      project.write(
          "sql/probe/pipeline.yaml", "interval: 1d\nstart: 2025-01-01\n" + place.getValue());
      String known =
          project
              .sluice("check", "probe")
              .exits(2)
              .out()
              .replaceFirst("(?s).*Choose from: (.*)\\..*", "$1");
      assertThat(schema.at(place.getKey() + "/properties").propertyStream().map(Map.Entry::getKey))
          .containsExactlyInAnyOrder(known.split(", "));
    }
  }

  private void edit(String file, String right, String wrong) throws IOException {
    String text = Files.readString(project.folder.resolve("sql/orders/" + file));
    assertThat(text).contains(right);
    project.write("sql/orders/" + file, text.replace(right, wrong));
  }
}
