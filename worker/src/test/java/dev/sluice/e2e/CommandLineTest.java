package dev.sluice.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Feed;
import dev.sluice.testing.GdeltFixture;
import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest extends GdeltFixture {
  private static final String AWKWARD =
      "select 'a,\"b\"' || chr(10) || chr(27) as t, null as n, '' as e, 12000000.5::double as f,"
          + " [1, 2] as l";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          rum gdelt                                           | Did you mean: sluice run
          run gdlt --last 1d --dry-run                        | Did you mean 'gdelt'?
          run gdelt --dry-run                                 | Say which time to load
          run gdelt --last 1 --dry-run                        | '1' is not a length of time
          run gdelt --last 1d --all --dry-run                 | Give only one of
          run gdelt --from 2025-13-01 --dry-run               | '2025-13-01' is not a time
          run gdelt --from 2025-01-02 --to 2025-01-02         | The end is excluded
          run gdelt --last 1d --var baseurl=x --dry-run       | Did you mean 'base_url'?
          run gdelt --last 1d --var translation=ja --dry-run  | 'ja' is not true or false
          run gdelt --last 1d --parallel 0 --dry-run          | --parallel must be from 1
          run gdelt --last 1d --detach                        | --detach needs a Temporal server
          retry gdelt                                         | has never been run here
          retry gdelt --accept bad_rows                       | go together
          retry gdelt --yesterday --task silver               | has no task 'silver'
          retry gdelt --yesterday --accept bad_row --reason x | Did you mean 'bad_rows'?
          import gdelt nothing.zip                            | there is no such file
          status nothing                                      | There is no pipeline 'nothing'
          run gdelt --from 2999-01-01 --to 2999-01-02         | its feed runs from 2015-02-18T23:00 to now
          render gdelt silver.gdelt_event                     | Did you mean 'silver.gdelt_events'?
          grant datamart.top_places group:a@example.org       | has no accounts
          sql selec                                           | Cannot parse the query
          """)
  void wrongUsageExitsWithTwoAndSaysWhy(String command, String message) {
    Project.Result result = project.sluice(command.split(" ")).exits(2);

    assertThat(result.err()).contains(message);
    assertThat(result.out()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"demo", "run", "import", "retry", "status", "sql"})
  void everyCommandHasHelp(String command) {
    assertThat(project.sluice(command, "--help").exits(0).out())
        .contains("Usage: sluice " + command, "--json");
  }

  @Test
  void rendersForBigQueryWithNoAccount() {
    project.environment.put("SLUICE_DATASET_PREFIX", "dw_");

    assertThat(
            project
                .sluice("render", "gdelt", "--dialect", "bigquery", "--at", "2025-01-15T13:30")
                .exits(0)
                .out())
        .contains(
            "-- silver.gdelt_events: stage",
            "safe_cast(",
            "merge `my-project.dw_silver.gdelt_events`",
            "`interval_start` >= '2025-01-15 13:30:00+00'");
    project.environment.put("SLUICE_WAREHOUSE", "bigquery");
    assertThat(project.sluice("status").exits(2).err()).contains("needs gcp_project");
  }

  @Test
  void aWrongSettingIsNamedWithItsPlace() throws IOException {
    project.write("sluice.yaml", "home: state\nparalel: 2\n");
    assertThat(project.sluice("status").exits(2).err())
        .contains("sluice.yaml:2", "Did you mean 'parallel'?");

    project.write("sluice.yaml", "parallel: 2\n");
    project.environment.put("SLUICE_PARALLEL", "many");
    assertThat(project.sluice("run", "gdelt", "--all", "--dry-run").exits(2).err())
        .contains("SLUICE_PARALLEL: 'many'");
  }

  @Test
  void commandsThatOnlyLookLeaveNoHome() {
    assertThat(project.sluice("status").exits(0).out()).contains("never run here: gdelt");
    assertThat(project.sluice("sql", "select * from silver.gdelt_events").exits(1).err())
        .contains("No pipeline has published");
    assertThat(
            project
                .sluice("run", "gdelt", "--from", "2015-01-01", "--to", "2015-02-20", "--dry-run")
                .exits(0)
                .out())
        .contains("100 intervals in 2 runs", "2015-02-18T23:00..24:00");

    assertThat(project.folder).isEmptyDirectory();
  }

  @Test
  void textStaysTextInEveryFormat() {
    assertThat(project.sluice("sql", AWKWARD, "--format", "csv").exits(0).out())
        .isEqualTo("t,n,e,f,l\n\"a,\"\"b\"\"\n\033\",,\"\",12000000.5,\"[1, 2]\"\n");
    assertThat(project.sluice("sql", AWKWARD, "--json").exits(0).json().toString())
        .isEqualTo(
            "[{\"t\":\"a,\\\"b\\\"\\n"
                + "\\u001B\",\"n\":null,\"e\":\"\",\"f\":1.20000005E7,\"l\":[1,2]}]");
    assertThat(project.sluice("sql", AWKWARD).exits(0).out())
        .contains("a,\"b\"\\n\\x1b  NULL")
        .doesNotContain("\033");
  }

  @Test
  void aResultCanBeSavedAndAFailedQuerySpoilsNoFile() throws IOException {
    project.sluice("sql", "select 42 as answer; -- of course", "--output", "out.parquet").exits(0);
    Path csv = project.write("out.csv", "precious");
    assertThat(project.sluice("sql", "select 'a'::int", "--output", "out.csv").exits(1).err())
        .contains("Could not convert string 'a'");
    assertThat(csv).hasContent("precious");

    project
        .sluice(
            "sql", "from '" + project.folder.resolve("out.parquet") + "'", "--output", "out.csv")
        .exits(0);

    assertThat(csv).hasContent("answer\n42");
  }

  @Test
  void statusNamesEveryIntervalBetweenTheFirstAndTheLast() throws IOException {
    feed.put(0, Feed.rows(0, 5));
    project.sluice(feed.run(0, 2)).exits(0);
    project.sluice(Feed.run(temp.resolve("typo"), 5, 6)).exits(1);

    assertThat(project.sluice("status", "gdelt").exits(0).out())
        .contains(
            "1 done, 1 absent upstream, 1 failed, 3 not run",
            "loaded up to 2025-01-15T00:15",
            "5 read = 5 published",
            "there is no folder")
        .containsPattern("2025-01-15T00:30..01:15 +not run \\(3\\)");
    assertThat(project.status("gdelt").get("gaps").findValuesAsText("state"))
        .containsExactly("absent", "not_run", "failed");
    assertThat(project.sluice("sql", "select * from silver.gdelt_event").exits(1).err())
        .contains("Did you mean 'silver.gdelt_events'?");
  }

  @Test
  void anImportWithOneBadFileStoresNone() throws IOException {
    feed.put(0, Feed.rows(0, 5));
    project.write(Feed.name(1), "<html>");
    project.write("events.tsv", "");
    String good = feed.file(Feed.name(0)).toString();

    assertThat(project.sluice("import", "gdelt", good, Feed.name(1)).exits(1).err())
        .contains(Feed.name(1) + ": it is an HTML page");
    assertThat(project.sluice("import", "gdelt", good, "events.tsv").exits(2).err())
        .contains("Give it with --at");

    assertThat(project.folder.resolve(".sluice/raw")).doesNotExist();
  }
}
