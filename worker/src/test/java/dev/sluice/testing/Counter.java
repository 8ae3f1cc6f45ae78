package dev.sluice.testing;

import dev.sluice.app.Home;
import dev.sluice.demo.GdeltSite;
import dev.sluice.pipeline.Cadence;
import dev.sluice.status.Status;
import dev.sluice.workflow.Window;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;

/** A small pipeline, {@code counter}, whose files hold one number a line. */
public record Counter(Project project, String name, Cadence cadence) {
  /** Writes the pipeline. {@code more} is added to its pipeline.yaml. */
  public static Counter in(Project project, String name, String interval, String more)
      throws IOException {
    project.write(
        "sql/" + name + "/pipeline.yaml",
        """
        interval: %s
        start: 2000-01-01
        vars: {url: data/%s}
        sources:
          numbers:
            type: files
            url: "{{ var('url') }}"
            file: "%%Y%%m%%d%%H%%M.tsv"
            format: {type: tsv, columns: {n: integer}}
        %s
        """
            .formatted(interval, name, more));
    project.write(
        "sql/" + name + "/bronze/" + name + ".sql", "select * from {{ source('numbers') }}");
    Counter counter = new Counter(project, name, Cadence.parse(interval));
    counter.gold("sum(n)");
    Files.createDirectories(counter.data());
    return counter;
  }

  public void gold(String total) throws IOException {
    project.write(
        "sql/" + name + "/gold/" + name + ".sql",
        "{{ config(materialized='window', time_column='interval_start') }}\n"
            + "select interval_start, %s as total from {{ ref('bronze.%s') }} group by 1"
                .formatted(total, name));
  }

  public Path data() {
    return project.folder.resolve("data/" + name);
  }

  public void put(Instant interval, String content) throws IOException {
    Files.writeString(data().resolve(GdeltSite.stamp(interval).substring(0, 12) + ".tsv"), content);
  }

  public void fill(Window window) throws IOException {
    for (Window interval : cadence.intervals(window).toList()) {
      put(interval.from(), "1\n");
    }
  }

  public Status status(Window window) {
    try (Home home = project.home()) {
      return Status.of(home.ledger(), home.settings().pipeline(name, Map.of()), window);
    }
  }

  public boolean isDone(Window window) {
    return status(window).gaps().isEmpty();
  }

  public String total() {
    return project.value("select sum(total) from gold." + name);
  }
}
