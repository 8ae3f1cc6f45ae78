package dev.sluice.testing;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sluice.pipeline.Library;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.Stream;

/**
 * A user's small pipeline, {@code shop}, which has a CSV file of sales for each day of January
 * 2025.
 */
public final class Shop {
  private static final String SETTINGS =
      """
      interval: 1d
      start: 2025-01-01
      max_bad_share: 50%
      vars: {rate: 1}
      sources:
        sales:
          type: files
          url: data
          file: "%Y-%m-%d.csv"
          format: {type: csv, columns: {id: integer, shop: string, amount: integer, sold_at: timestamp}}
        shops:
          type: reference
          url: data
          files: [shops.csv]
          format: {type: csv, columns: {shop: string, region: string}}
      """;

  /** Sums each day's delivery. */
  public static final String DAILY =
      "{{ config(materialized='window', time_column='day') }} select cast(interval_start as date)"
          + " as day, sum(amount) as total from {{ ref('bronze.sales') }} group by 1";

  /** Has a column of each type that the warehouses spell differently. */
  public static final String TYPED =
      """
      {{ config(materialized='merge', unique_key='id', newest_by='sold_at') }}
      select id, sold_at, {{ struct_of([['name', 'shop'], ['sizes', '[amount]']]) }} as place, {{ text_to_bytes('shop') }} as raw_name,
        time '08:30:00' as opens, {{ text_to_json("'[1]'") }} as extra, cast('0.333333333333333333' as {{ decimal_type(38, 18) }}) as rate
      from {{ ref('bronze.sales') }}
      """;

  public final Project project;

  public Shop(Path folder) {
    project = new Project(folder);
    write("sql/shop/pipeline.yaml", SETTINGS);
    model("bronze.sales", "select * from {{ source('sales') }}");
  }

  public void write(String path, String content) {
    try {
      project.write(path, content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public void model(String table, String sql) {
    write("sql/shop/" + table.replace('.', '/') + ".sql", sql);
  }

  /** Replaces text in one of the pipeline's files. */
  public void edit(String file, String from, String to) {
    String text = Library.text(project.folder.resolve("sql/shop/" + file));
    assertThat(text).contains(from);
    write("sql/shop/" + file, text.replace(from, to));
  }

  /** Gives {@code pipeline.yaml} these lines under {@code models}. */
  public void settings(String... models) {
    write("sql/shop/pipeline.yaml", SETTINGS + "models:\n  " + String.join("\n  ", models) + "\n");
  }

  /**
   * Each sale is "id,shop,amount", and then the day of January on which it was made, if that is not
   * the file's.
   */
  public void sales(int day, String... sales) {
    write(
        file(day),
        Stream.of(sales)
            .map(sale -> sale.split(",", -1))
            .map(
                fields ->
                    "%s,%s,%s,%sT10:00:00Z\n"
                        .formatted(
                            fields[0],
                            fields[1],
                            fields[2],
                            date(fields.length > 3 ? Integer.parseInt(fields[3]) : day)))
            .collect(joining("", "id,shop,amount,sold_at\n", "")));
  }

  public static String file(int day) {
    return "data/" + date(day) + ".csv";
  }

  private static String date(int day) {
    return LocalDate.of(2025, 1, 1).plusDays(day - 1L).toString();
  }

  /** Runs the days from {@code first} to {@code last}. */
  public Project.Result run(int first, int last, String... flags) {
    return project.sluice(
        List.of("run", "shop", "--from", date(first), "--to", date(last + 1)), flags);
  }

  /** Has the source correct a day's file, and fetches it again. */
  public Project.Result correct(int day, String... sales) {
    sales(day, sales);
    return fetchAgain(day);
  }

  public Project.Result fetchAgain(int day) {
    return project.sluice(
        "retry", "shop", "--task", "download", "--from", date(day), "--to", date(day + 1));
  }

  /** Runs a command whose arguments have no spaces. */
  public Project.Result sluice(String command) {
    return project.sluice(command.split(" "));
  }

  /** Returns the rows, with | between values and a space between rows. */
  public String rows(String sql) {
    return String.join(" ", project.rows(sql));
  }

  public String status() {
    return sluice("status shop").exits(0).out();
  }

  /** Asserts that {@code status} and {@code verify} find nothing. */
  public void isSound() {
    assertThat(status()).doesNotContain("Stale", "Attention", "failed", "blocked");
    sluice("verify shop").exits(0);
  }
}
