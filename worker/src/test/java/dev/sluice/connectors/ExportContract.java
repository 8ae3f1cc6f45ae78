package dev.sluice.connectors;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.testing.Project;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What every export promises. The pipeline has a file for each of two days, and exports a table
 * with the columns {@code day}, {@code id} and {@code note}.
 */
abstract class ExportContract {
  static final List<String> RUN = List.of("run", "shop", "--from=2025-01-15", "--to=2025-01-17");
  static final List<String> FETCH_AGAIN =
      List.of("retry", "shop", "--task=download", "--from=2025-01-15", "--to=2025-01-17");

  /** The rows of a large day. They take some megabytes, compressed or not. */
  static final int MANY = 20_000;

  private static final List<String> ODD =
      List.of(
          "'); drop table daily; --",
          "a\tb\\N\\",
          "two\nlines, \"quoted\"",
          "{{ ds }} ? $1 %s",
          "=1+1",
          "NULL",
          "\u00e9\u4e16\ud83d\ude00");

  @TempDir Path folder;
  Project project;

  /** Makes an empty place, and returns its URL. It may add to the project's environment. */
  abstract String newTarget() throws Exception;

  /** Returns what a reader finds at one moment, as {@code day|id|note}, in any order. */
  abstract List<String> exported() throws Exception;

  /**
   * Runs the command, calls {@code meanwhile} when part of a large day has been sent, and breaks
   * off the transfer.
   */
  abstract void breakOff(List<String> command, Runnable meanwhile) throws Exception;

  /** Returns the secrets that the target needs, in each spelling. */
  abstract List<String> secrets();

  /** Returns the URL of a place that cannot be written to, with the same secrets. */
  abstract String wrongTarget();

  @BeforeEach
  void writePipeline() throws Exception {
    project = new Project(folder.resolve("project"));
    project.environment.put("TARGET", newTarget());
    project.write(
        "sql/shop/pipeline.yaml",
        """
        interval: 1d
        start: 2025-01-15
        sources:
          notes:
            type: files
            url: data
            file: "%Y-%m-%d.csv"
            format: {type: csv, header: true, columns: {day: date, id: integer, note: string}}
        models:
          bronze.notes:
            checks:
              ids_positive: {expression: id > 0}
        tasks:
          copy: {export: gold.daily, to: "{{ env_var('TARGET') }}", retries: 0}
        """);
    project.write("sql/shop/bronze/notes.sql", "select * from {{ source('notes') }}");
    project.write(
        "sql/shop/gold/daily.sql",
        "{{ config(materialized='partitions', time_column='day') }} select day, id, note from {{"
            + " ref('bronze.notes') }}");
  }

  @Test
  void textStaysTextARepeatDoublesNothingAndACorrectionIsExportedAgain() throws Exception {
    List<String> first = deliver("2025-01-15", ODD);
    List<String> second = deliver("2025-01-16", List.of("a", "b"));
    project.sluice(RUN).exits(0);
    assertExported(first, second);

    project.sluice(RUN, "--rerun").exits(0);
    assertExported(first, second);

    second = deliver("2025-01-16", List.of("corrected"));
    project.sluice(FETCH_AGAIN).exits(0);
    assertExported(first, second);

    project.write("data/2025-01-16.csv", "day,id,note\n2025-01-16,-1,blocked\n");
    project.sluice(FETCH_AGAIN).exits(3);
    assertExported(first, second);
  }

  @Test
  void aReaderSeesAllOrNoneOfATransferThatIsBrokenOffAndMadeAgain() throws Exception {
    List<String> first = deliver("2025-01-15", List.of("a"));
    List<String> old = deliver("2025-01-16", List.of("b"));
    project.sluice(RUN).exits(0);
    List<String> large =
        deliver(
            "2025-01-16",
            Stream.generate(
                    () ->
                        Stream.generate(UUID::randomUUID)
                            .limit(5)
                            .map(UUID::toString)
                            .collect(joining()))
                .limit(MANY)
                .toList());

    List<Integer> meanwhile = new CopyOnWriteArrayList<>();
    breakOff(FETCH_AGAIN, () -> meanwhile.add(unchecked(this::exported).size()));
    assertThat(meanwhile).containsOnly(2);
    assertExported(first, old);

    FutureTask<Project.Result> again = new FutureTask<>(() -> project.sluice(RUN));
    new Thread(again).start();
    while (!again.isDone()) {
      assertThat(exported().size()).isIn(2, 1 + MANY);
      Thread.sleep(20);
    }
    again.get().exits(0);
    assertExported(first, large);
    assertNoSecretIsKept("");
  }

  @Test
  void aFailureNamesItsTaskAndShowsNoSecret() throws Exception {
    deliver("2025-01-15", List.of("a"));
    deliver("2025-01-16", List.of("b"));
    project.environment.put("TARGET", wrongTarget());

    Project.Result failed = project.sluice(RUN).exits(1);

    assertThat(failed.out() + failed.err()).contains("copy");
    assertNoSecretIsKept(failed.out() + failed.err());
  }

  /** Writes a day's file, and returns the rows that it should give. */
  private List<String> deliver(String day, List<String> notes) throws IOException {
    StringBuilder file = new StringBuilder("day,id,note\n");
    List<String> rows = new ArrayList<>();
    for (String note : notes) {
      rows.add(day + "|" + (rows.size() + 1) + "|" + note);
      file.append("%s,%s,\"%s\"\n".formatted(day, rows.size(), note.replace("\"", "\"\"")));
    }
    project.write("data/" + day + ".csv", file.toString());
    return rows;
  }

  private void assertExported(List<String> firstDay, List<String> secondDay) throws Exception {
    assertThat(exported().stream().sorted().toList())
        .isEqualTo(Stream.concat(firstDay.stream(), secondDay.stream()).sorted().toList());
  }

  private void assertNoSecretIsKept(String printed) throws IOException {
    try (Stream<Path> files = Files.walk(project.folder.resolve(".sluice"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String text = printed + Files.readString(file, ISO_8859_1);
        assertThat(secrets()).as("in %s or in the output", file).noneMatch(text::contains);
      }
    }
  }

  private static <T> T unchecked(Callable<T> call) {
    try {
      return call.call();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
