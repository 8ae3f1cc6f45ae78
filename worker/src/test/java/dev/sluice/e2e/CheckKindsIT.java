package dev.sluice.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.FeedServer;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each kind of check passes good days, and on a bad one blocks, alerts and leaves its evidence. */
class CheckKindsIT {
  private static final String GOOD = "{'id':%d,'kind':'a','size':5,'note':'ok','made':0,'seen':60}";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {not_null: note, tolerance: 5%}                              | 2  | 'ok'      | null      | 0.1  | 2 rows with no note (10%)
          {unique: id, scope: day}                                     | 1  | 'id':0    | 'id':1    | 1.0  | 1 row that repeats its id
          {accepted_values: {of: kind, in: [a, "it's {{"]}}            | 1  | 'a'       | 'b'       | 1.0  | 1 row whose kind is none of a
          {range: {of: size, min: 5, max: 5}}                          | 3  | :5        | :6        | 3.0  | 3 rows with size < 5 or size > 5
          {pattern: {of: note, matches: '^\\w{2}$'}}                   | 1  | 'ok'      | 'okay'    | 1.0  | does not match
          {expression: size < id + 6}                                  | 1  | :5        | :6        | 1.0  | breaks size < id + 6
          {relationship: {of: kind, to: lookups.kinds}}                | 2  | 'a'       | 'b'       | 2.0  | kind is not in lookups.kinds
          {freshness: {of: made, at: seen, percentile: 95, max: 60s}}  | 2  | :60       | :61       | 0.1  | over 1m after their made
          {total: {of: size, equals: select 100}}                      | 1  | :5        | :7        | 2.0  | difference
          {sql: "select * from {{ this }} where size > 5"}             | 1  | :5        | :6        | 1.0  | its query returns
          {row_count: 50%}                                             | 11 | .+        | ` `       | 0.55 | 55% off the usual 20
          {drift: 20%}                                                 | 5  | 'ok'      | null      | 0.25 | note is null in 25% of rows, against 0%
          """)
  void aCheckThatFails(
      String check,
      int badRows,
      String right,
      String wrong,
      double value,
      String detail,
      @TempDir Path temp)
      throws IOException {
    try (FeedServer slack = new FeedServer(temp)) {
      Project project = project(temp, slack, "checks: {mine: " + check + "}");
      write(
          project,
          4,
          i -> i < badRows ? GOOD.formatted(i).replaceFirst(right, wrong) : GOOD.formatted(i));

      Project.Result result = run(project).exits(3);

      assertThat(result.err()).contains("Check mine: ", detail);
      assertThat(project.rows("select count(*) from gold.rows group by interval_start"))
          .containsExactly("20", "20", "20");
      assertThat(
              project.value(
                  "select value, window_start from audit.quality_results where status = 'failed'"
                      + " and check_name = 'mine'"))
          .isEqualTo(value + "|2025-01-04T00:00:00Z");
      assertThat(slack.requests)
          .anyMatch(request -> request.getBody().utf8().contains("Check mine"));
    }
  }

  @Test
  void aNullRateThatMovesOverTwentyPointsAlertsAndBlocksNothing(@TempDir Path temp)
      throws IOException {
    try (FeedServer slack = new FeedServer(temp)) {
      Project project = project(temp, slack, "");
      write(project, 2, i -> GOOD.formatted(i).replace("'ok'", i < 4 ? "null" : "'ok'"));
      write(project, 4, i -> GOOD.formatted(i).replace("'ok'", "null"));

      assertThat(run(project).exits(0).out()).contains("drift: note is null in 100% of rows");

      assertThat(project.rows("select null_rate from audit.profile_metrics order by window_start"))
          .containsExactly("0.0", "0.2", "0.0", "1.0");
      assertThat(slack.requests)
          .singleElement()
          .matches(request -> request.getBody().utf8().contains("has drifted"));
    }
  }

  private static Project project(Path folder, FeedServer slack, String checks) throws IOException {
    Project project = new Project(folder);
    slack.fault = request -> FeedServer.status(200).build();
    project.environment.put("SLUICE_ALERT_WEBHOOK", slack.url());
    project.write(
        "sql/p/pipeline.yaml",
        """
        interval: 1d
        start: 2025-01-01
        sources:
          rows:
            type: files
            url: data
            file: "%Y-%m-%d.jsonl"
            format: {type: json, columns: {id: integer, kind: string, size: integer, note: string, made: timestamp, seen: timestamp}}
        models:
          bronze.rows:
            profile: note
        """
            + "    "
            + checks);
    project.write("sql/p/bronze/rows.sql", "select * from {{ source('rows') }}");
    project.write("sql/p/lookups/kinds.sql", "select 'a' as kind");
    project.write(
        "sql/p/gold/rows.sql",
        "{{ config(materialized='window', time_column='interval_start') }} select * from {{"
            + " ref('bronze.rows') }}");
    for (int day = 1; day <= 3; day++) {
      write(project, day, GOOD::formatted);
    }
    return project;
  }

  private static void write(Project project, int day, IntFunction<String> row) throws IOException {
    project.write(
        "data/2025-01-0" + day + ".jsonl",
        IntStream.range(0, 20).mapToObj(row).collect(joining("\n")).replace('\'', '"'));
  }

  private static Project.Result run(Project project) {
    return project.sluice(
        "run", "p", "--from", "2025-01-01", "--to", "2025-01-05", "--parallel", "1");
  }
}
