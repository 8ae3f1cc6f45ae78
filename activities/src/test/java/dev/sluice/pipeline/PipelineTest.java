package dev.sluice.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Query;
import dev.sluice.warehouse.TableName;
import dev.sluice.warehouse.duckdb.DuckDialect;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PipelineTest {
  private static final String YAML =
      """
      interval: 1h
      start: 2025-01-01
      vars:
        city: Oslo
        least: 5
        loud: false
      sources:
        feed:
          type: files
          url: data
          file: "%Y%m%d%H.tsv"
          format: {type: tsv, columns: {id: integer}}
      """;
  private static final Window HOUR =
      Window.of(Instant.parse("2025-01-01T05:00:00Z"), Duration.ofHours(1));

  private final SortedMap<String, String> files =
      new TreeMap<>(
          Map.of(
              "p/pipeline.yaml", YAML, "p/bronze/feed.sql", "select * from {{ source('feed') }}"));

  @Test
  void refGivesTheOrderAndReadsOnlyTheWindowEvenThroughAView() {
    files.put(
        "p/gold/a.sql",
        "{{ config(materialized='window', time_column='day', grain='day') }} select * from {{"
            + " ref('gold.z') }}");
    files.put(
        "p/gold/z.sql",
        "{{ config(time_column='interval_start') }} select * from {{ ref('bronze.feed') }}");
    Pipeline pipeline = read(Map.of());
    Model model = pipeline.model(TableName.parse("gold.a"));

    Query query =
        new SqlRenderer(pipeline, DuckDialect.INSTANCE)
            .model(model, List.of(model.scope(HOUR)), Map.of());

    assertThat(pipeline.models().keySet())
        .map(TableName::toString)
        .containsExactly("bronze.feed", "gold.z", "gold.a");
    assertThat(query.tables())
        .containsExactly(
            Map.entry(
                TableName.parse("bronze.feed"), List.of(Grain.DAY.widen(HOUR, ZoneOffset.UTC))));
    assertThat(query.sql())
        .contains("\"interval_start\" >= '2025-01-01' and \"interval_start\" < '2025-01-02'");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {{ var('city') }}                                     | 'x''; drop {{ ds }}'
          '{{ var("city") }}'                                   | 'x''; drop {{ ds }}'
          {% set c = var('city') %}{{ c }}                      | 'x''; drop {{ ds }}'
          {% macro m(v) %}{{ v }}{% endmacro %}{{ m(var('city')) }} | 'x''; drop {{ ds }}'
          {{ 1 if var('city') == "x'; drop {" ~ "{ ds }" ~ "}" else 0 }} | 1
          {{ var('least') }}, {{ var('loud') }}                 | 5, false
          {{ var('other', 'it') }}                              | 'it'
          '{{ ds }}', {{ data_interval_end }}                   | '2025-01-01', timestamptz '2025-01-01T06:00:00Z'
          """)
  void valuesReachSqlAsLiterals(String template, String sql) {
    assertThat(render(template, Map.of("city", "x'; drop {{ ds }}"))).isEqualTo(sql);
  }

  @Test
  void aValueStaysALiteralThroughAFilter() {
    assertThat(render("{{ var('city') | upper }}", Map.of("city", "o'x"))).isEqualTo("'O''X'");
    assertThat(render("{{ var('city') ~ '!' }}", Map.of("city", "o'x"))).isEqualTo("'o''x!'");
    assertThat(render("({{ var('city') | split(',') | join(', ') }})", Map.of("city", "o'x,b")))
        .isEqualTo("('o''x', 'b')");
    assertThat(render("{{ 'desc' if var('city') == 'Oslo' else 'asc' }}", Map.of()))
        .isEqualTo("desc");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          select * from {{ ref('bronze.fed') }}          | p/gold/x.sql:2: No SQL file makes 'bronze.fed'. Did you mean 'bronze.feed'?
          select * from {{ ref('gold.x') }}              | cycle: gold.x -> gold.x
          select * from {{ source('fed') }}              | Did you mean 'feed'?
          select {{ var('cty') }}                        | p/gold/x.sql:2: Variable 'cty' is not declared under vars. Did you mean 'city'?
          select {{ dss }}                               | p/gold/x.sql:2: 'dss' is not defined
          select {{ nothing(1) }}                        | p/gold/x.sql:2:
          {% if true %} select 1                         | p/gold/x.sql:2:
          {{ config(materialised='table') }}             | Did you mean 'materialized'?
          {{ config(materialized='windows') }}           | Did you mean 'window'?
          {{ config(materialized='window') }}            | needs a time_column
          {{ config(materialized='merge') }}             | needs a unique_key
          select * from {{ source('feed') }}             | another model accounts for the records of feed
          """)
  void aMistakeInAModelIsNamedWithItsPlace(String sql, String message) {
    files.put("p/gold/x.sql", "-- A model.\n" + sql);

    assertThatThrownBy(() -> read(Map.of()))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          interval: 1h   | intervall: 1h   | p/pipeline.yaml:1: there is no setting 'intervall'. Did you mean 'interval'?
          2025-01-01     | soon            | p/pipeline.yaml:2: 'soon' is not a time
          least: 5       | city: Rome      | p/pipeline.yaml:5: 'city' is given twice
          url: data      | url: [data      | this is not valid YAML
          url: data      | url: {{ x }}    | p/pipeline.yaml:10:
          %Y%m%d%H.tsv   | ../%Y.tsv       | p/pipeline.yaml:11: '../%Y.tsv' must be a file name
          id: integer    | id: int         | p/pipeline.yaml:12: 'int' is not known here
          """)
  void aMistakeInTheYamlIsNamedWithItsLine(String right, String wrong, String message) {
    files.put("p/pipeline.yaml", YAML.replace(right, wrong));

    assertThatThrownBy(() -> read(Map.of()))
        .isInstanceOf(SluiceException.class)
        .hasMessageContaining(message);
  }

  @Test
  void refusesVariablesThatAreUnknownMistypedOrSecret() {
    assertThatThrownBy(() -> read(Map.of("cty", "x")))
        .hasMessage("p has no variable 'cty'. Did you mean 'city'?");
    assertThatThrownBy(() -> read(Map.of("least", "1 or true")))
        .hasMessageContaining("is not a number");
    assertThatThrownBy(() -> read(Map.of("city", "https://me:hunter2@host/")))
        .hasMessageContaining("env_var()")
        .hasMessageNotContaining("hunter2");
  }

  private String render(String template, Map<String, String> vars) {
    files.put("p/gold/x.sql", template);
    Pipeline pipeline = read(vars);
    return new SqlRenderer(pipeline, DuckDialect.INSTANCE)
        .model(pipeline.model(TableName.parse("gold.x")), List.of(HOUR), Map.of())
        .sql();
  }

  private Pipeline read(Map<String, String> vars) {
    return Pipeline.read(new Definition("p", files), vars, DuckDialect.INSTANCE);
  }
}
