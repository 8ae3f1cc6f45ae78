package dev.sluice.authoring;

import static java.util.stream.Collectors.joining;

import dev.sluice.build.Preview;
import dev.sluice.pipeline.Lineage;
import dev.sluice.pipeline.Model;
import dev.sluice.pipeline.Pipeline;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Column;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.Input;
import dev.sluice.warehouse.Row;
import dev.sluice.warehouse.Sandbox;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Window;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs a unit test in a sandbox, with the model's row rules but not its table checks. */
public record UnitTestRunner(Sandbox sandbox, Pipeline pipeline, UnitTest test) {
  /** Returns the differences from what the test expects, a line each. */
  public List<String> run() {
    Binder binder = new Binder(sandbox, pipeline);
    if (!binder.problems().isEmpty()) {
      return binder.problems();
    }
    Model model =
        Section.of(test.place(), test.model()).as(name -> pipeline.model(TableName.parse(name)));
    if (binder.columns(model.name()).isEmpty()) {
      return List.of(
          "its model reads a source whose columns are not known. Declare them under the source's"
              + " 'columns'.");
    }
    Window interval =
        pipeline
            .cadence()
            .intervalAt(
                test.at() == null ? pipeline.start() : test.at().in(pipeline.cadence().zone()));
    Set<TableName> given = new HashSet<>();
    test.given()
        .forEach(
            (name, rows) -> {
              Object key =
                  Section.of(rows.place(), name)
                      .as(
                          text ->
                              text.contains(".")
                                  ? pipeline.model(TableName.parse(text)).name()
                                  : pipeline.source(text).name());
              if (key instanceof TableName table) {
                given.add(table);
              }
              fill(
                  key instanceof TableName table
                      ? Input.Published.whole(table)
                      : Preview.source(name),
                  binder.columns(key).orElseThrow(),
                  rows,
                  interval);
            });

    Preview preview = new Preview(pipeline.withTablesFor(given), sandbox.dialect());
    Window window = test.at() == null ? Window.ALWAYS : interval;
    Input result = Preview.staged(model);
    List<Column> columns = preview.hold(sandbox, model, window);
    List<String> broken = List.of();
    if (model.records() != null) {
      Input.Staged rejected = new Input.Staged("rejected");
      sandbox.hold(rejected, preview.rejected(model, window).sql());
      result = new Input.Staged("kept");
      sandbox.hold(result, preview.kept(model, window, rejected).sql());
      broken =
          sandbox
              .read(
                  "select split_part(reason, ':', 1) from "
                      + sandbox.dialect().relation(rejected)
                      + " where verdict = 'quarantined' order by 1")
              .stream()
              .map(row -> row.text(0))
              .toList();
    }
    List<String> differences = compare(result, columns, interval);
    if (test.quarantined() != null
        && !broken.equals(test.quarantined().stream().sorted().toList())) {
      differences.add(
          "expected to quarantine " + test.quarantined() + ", but quarantined " + broken);
    }
    return differences;
  }

  /** Order does not count, and neither does a column that no expected row names. */
  private List<String> compare(Input result, List<Column> columns, Window interval) {
    Set<String> named =
        test.expect().items().stream()
            .flatMap(row -> row.entries().keySet().stream())
            .collect(Collectors.toSet());
    Input expected = new Input.Staged("expected");
    fill(expected, columns, test.expect(), interval);
    List<String> names =
        columns.stream()
            .map(Column::name)
            .filter(name -> named.isEmpty() || named.contains(name))
            .toList();
    List<String> missing = rows(expected, names);
    List<String> unexpected = rows(result, names);
    unexpected.removeIf(missing::remove);
    return Stream.concat(
            missing.stream().map(row -> "- " + row), unexpected.stream().map(row -> "+ " + row))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private List<String> rows(Input relation, List<String> names) {
    Dialect dialect = sandbox.dialect();
    return sandbox
        .read(
            "select "
                + dialect.quote(names)
                + " from "
                + dialect.relation(relation)
                + " order by all")
        .stream()
        .map(
            row ->
                IntStream.range(0, names.size())
                    .mapToObj(i -> names.get(i) + ": " + show(row.get(i)))
                    .collect(joining(", ", "{", "}")))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** Floats are compared to twelve digits, so that 0.1 + 0.2 is 0.3. */
  private static String show(@Nullable Object value) {
    if (value instanceof List<?> items) {
      return items.stream().map(UnitTestRunner::show).collect(joining(", ", "[", "]"));
    }
    if (value instanceof Double real && Double.isFinite(real)) {
      return show(new BigDecimal(real, new MathContext(12)));
    }
    if (value instanceof BigDecimal decimal) {
      return decimal.stripTrailingZeros().toPlainString();
    }
    return value instanceof String text ? '"' + text + '"' : String.valueOf(value);
  }

  private void fill(Input relation, List<Column> columns, Section written, Window interval) {
    List<Row> rows = new ArrayList<>();
    for (Section row : written.items()) {
      row.allow(columns.stream().map(Column::name).toList());
      Map<String, Object> lineage =
          Map.of(
              Lineage.SOURCE,
              "test",
              Lineage.INTERVAL,
              interval.from(),
              Lineage.FILE,
              "test",
              Lineage.LINE,
              rows.size() + 1);
      rows.add(
          Row.of(
              columns.stream()
                  .map(
                      column ->
                          row.find(column.name()).isPresent()
                              ? value(row.get(column.name()), column)
                              : lineage.get(column.name()))
                  .toArray()));
    }
    try {
      sandbox.fill(relation, columns, rows);
    } catch (SluiceException e) {
      throw written.error(e.getMessage().lines().findFirst().orElse("")).causedBy(e);
    }
  }

  private static @Nullable Object value(Section cell, Column column) {
    return cell.isNull() ? null : column.list() ? cell.texts() : cell.text();
  }
}
