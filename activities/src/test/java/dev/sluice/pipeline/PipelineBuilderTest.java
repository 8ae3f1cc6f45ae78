package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Maps;
import dev.sluice.api.Failure;
import dev.sluice.api.Keys;
import dev.sluice.api.PipelineBuilder;
import dev.sluice.api.PipelineFiles;
import dev.sluice.support.Section;
import dev.sluice.warehouse.duckdb.DuckDialect;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

class PipelineBuilderTest {
  private static final String BRONZE = "select * from {{ source('sales') }}";
  private static final String DAILY =
      "select cast(interval_start as date) as day, sum(amount) * {{ var('rate') }} as total"
          + " from {{ ref('bronze.sales') }} group by 1";
  private static final String UPSTREAM = "interval: 1d\nstart: 2024-01-01\ntimezone: Europe/Oslo\n";
  private static final String YAML =
      """
      interval: 1d
      start: 2025-01-01
      timezone: Europe/Oslo
      grace: 36h
      schedule: {cron: "0 6 * * *", delay: 90s, catchup: false}
      depends_on: [rates, {pipeline: stock, offset: -1d}]
      pools: {api: 2}
      vars:
        rate: 1.5
        region: {default: "no", choices: ["no", se]}
      sources:
        sales:
          type: files
          url: data
          file: "%Y-%m-%d.csv"
          format: {type: csv, columns: {shop: string, id: integer, amount: integer}}
      models:
        bronze.sales:
          checks:
            has_id: {not_null: [id]}
            positive: {expression: amount > 0, severity: warn}
        gold.daily:
          materialized: window
          time_column: day
          checks:
            one_a_day: {unique: day}
      tasks:
        send:
          command: [python3, send.py, "{{ ds }}"]
          depends_on: gold.daily
          pool: api
          retries: 2
        tell:
          http: http://127.0.0.1:9/loads
          json: {rows: 1, code: "1", ok: true, note: null, tags: []}
          depends_on: send
      """;

  private static PipelineBuilder shop(String day) {
    Keys columns = Keys.of("shop", "string").with("id", "integer").with("amount", "integer");
    return PipelineBuilder.named("shop")
        .interval("1d")
        .start(LocalDate.of(2025, 1, 1))
        .timezone(ZoneId.of("Europe/Oslo"))
        .set("grace", Duration.ofHours(36))
        .schedule(
            Keys.of("cron", "0 6 * * *")
                .with("delay", Duration.ofSeconds(90))
                .with("catchup", false))
        .dependsOn("rates")
        .dependsOn(Keys.of("pipeline", "stock").with("offset", Duration.ofDays(-1)))
        .set("pools", Keys.of("api", 2))
        .var("rate", 1.5)
        .var("region", Keys.of("default", "no").with("choices", List.of("no", "se")))
        .source(
            "sales",
            Keys.of("type", "files")
                .with("url", "data")
                .with("file", "%Y-%m-%d.csv")
                .with("format", Keys.of("type", "csv").with("columns", columns)))
        .model("bronze.sales", BRONZE)
        .check("bronze.sales", "has_id", Keys.of("not_null", List.of("id")))
        .check(
            "bronze.sales",
            "positive",
            Keys.of("expression", "amount > 0").with("severity", "warn"))
        .model("gold.daily", DAILY, Keys.of("materialized", "window").with("time_column", "day"))
        .check("gold.daily", "one_a_day", Keys.of("unique", "day"))
        .task(
            "send",
            Keys.of("command", List.of("python3", "send.py", day))
                .with("depends_on", "gold.daily")
                .with("pool", "api")
                .with("retries", 2))
        .task(
            "tell",
            Keys.of("http", "http://127.0.0.1:9/loads")
                .with(
                    "json",
                    Keys.of("rows", 1)
                        .with("code", "1")
                        .with("ok", true)
                        .with("note", null)
                        .with("tags", List.of()))
                .with("depends_on", "send"))
        .seed("regions", "shop,region\na,north\n");
  }

  @Test
  void aBuiltPipelineIsTheOneThatItsYamlGives() {
    Pipeline written =
        read(
            Map.of(
                "pipeline.yaml", YAML,
                "bronze/sales.sql", BRONZE,
                "gold/daily.sql", DAILY,
                "seeds/regions.csv", "shop,region\na,north\n"));

    Pipeline built = read(shop("{{ ds }}").build().files());

    assertThat(fingerprints(built)).hasSize(5).isEqualTo(fingerprints(written));
    assertThat(fingerprints(read(shop("today").build().files())))
        .isNotEqualTo(fingerprints(written));
    assertThat(built.graph().parents()).containsExactlyEntriesOf(written.graph().parents());
    assertThat(built.graph().pools()).isEqualTo(written.graph().pools());
    assertThat(built.timing()).usingRecursiveComparison().isEqualTo(written.timing());
    assertThat(built.schedule()).isEqualTo(written.schedule());
    assertThat(tree(built.definition().settings()))
        .isEqualTo(tree(written.definition().settings()));
    Section json = built.definition().settings().get("tasks").get("tell").get("json");
    assertThat(Structure.of(json.get("rows"))).isInstanceOf(Structure.Constant.class);
    assertThat(Structure.of(json.get("code"))).isInstanceOf(Structure.Leaf.class);
  }

  @Provide
  Arbitrary<String> oddText() {
    Arbitrary<String> piece =
        Arbitraries.oneOf(
            Arbitraries.of(
                "null",
                "~",
                "no",
                "true",
                "010",
                "1e3",
                "- ",
                ": ",
                " #",
                "\"",
                "'",
                "\\",
                "\n",
                "\r\n",
                "\t",
                " ",
                "---",
                "*a",
                "&a",
                "!!int",
                "{{ ds }}",
                "[",
                "|",
                "? ",
                "%s",
                "\0",
                "\u0085",
                "\u2028",
                "\uFEFF",
                "\uD83D\uDE00",
                "\uD800",
                "x".repeat(1021)),
            Arbitraries.chars().map(String::valueOf));
    return piece.list().ofMaxSize(5).map(pieces -> String.join("", pieces));
  }

  @Property(seed = "17", tries = 1000)
  void anyTextStaysTextAsAKeyAValueOrAnItem(
      @ForAll("oddText") String key, @ForAll("oddText") String text) {
    PipelineFiles built =
        PipelineBuilder.named("odd")
            .set(key, List.of(text, Keys.of(text, key), List.of(List.of(text))))
            .build();

    Section yaml = Section.parse("odd", built.files().get("pipeline.yaml"));

    assertThat(tree(yaml))
        .isEqualTo(Map.of(key, List.of(text, Map.of(text, key), List.of(List.of(text)))));
    assertThat(yaml.get(key).items().get(0).isUnquoted()).isFalse();
  }

  @Test
  void aListThatIsChangedLaterChangesNoPipeline() {
    List<String> command = new ArrayList<>(Arrays.asList("echo", "a"));
    PipelineBuilder builder = PipelineBuilder.named("job").task("a", Keys.of("command", command));
    PipelineFiles before = builder.build();

    command.add("b");

    assertThat(builder.build()).isEqualTo(before);
  }

  @Test
  void whatCannotBeWrittenFaithfullyIsRefused() {
    refuses(() -> Keys.of("columns", Map.of("a", "string", "b", "date")), "no fixed order");
    refuses(() -> Keys.of("in", Set.of("a", "b")), "'in' has a");
    refuses(() -> Keys.of("max", Double.NaN), "finite number");
    refuses(() -> Keys.of("timeout", Duration.ofNanos(1)), "whole milliseconds");
    refuses(() -> Keys.of("<<", "a"), "merge");
    refuses(() -> shop("").task("send", Keys.none()), "shop: the task 'send' is given twice");
    refuses(() -> shop("").model("gold.daily", ""), "'gold/daily.sql' is given twice");
    refuses(() -> shop("").check("gold.daily", "one_a_day", Keys.none()), "given twice");
    refuses(() -> shop("").set("tasks", Keys.none()).build(), "'tasks' is given twice");
    refuses(() -> shop("").check("gold.other", "a", Keys.none()), "no model 'gold.other'");
    refuses(() -> shop("").model("daily", ""), "layer.table");
    refuses(() -> shop("").seed("../a", ""), "not a seed's name");
  }

  private static void refuses(ThrowingCallable call, String message) {
    assertThatThrownBy(call).isInstanceOf(Failure.class).hasMessageContaining(message);
  }

  private static Pipeline read(Map<String, String> own) {
    SortedMap<String, String> files =
        new TreeMap<>(Map.of("rates/pipeline.yaml", UPSTREAM, "stock/pipeline.yaml", UPSTREAM));
    Path macros = Path.of(System.getProperty("sluice.root"), "sql/macros/dialects.sql");
    files.put("macros/dialects.sql", Library.text(macros));
    own.forEach((path, text) -> files.put("shop/" + path, text));
    return Pipeline.read(new Definition("shop", files), Map.of(), DuckDialect.INSTANCE);
  }

  private static Map<String, String> fingerprints(Pipeline pipeline) {
    Map<String, String> all = new TreeMap<>();
    pipeline.models().forEach((name, model) -> all.put(name.toString(), model.fullFingerprint()));
    pipeline.graph().actions().forEach((name, action) -> all.put(name, action.fingerprint()));
    return all;
  }

  private static Object tree(Section section) {
    if (section.isText()) {
      return section.text();
    }
    return section.isList()
        ? section.items().stream().map(PipelineBuilderTest::tree).toList()
        : Map.copyOf(Maps.transformValues(section.entries(), PipelineBuilderTest::tree));
  }
}
