package dev.sluice.histories;

import dev.sluice.histories.Model.Clock;
import dev.sluice.histories.Model.Kind;
import dev.sluice.histories.Query.Input;
import dev.sluice.histories.Query.Join;
import dev.sluice.histories.Query.Note;
import dev.sluice.histories.Query.Shape;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Writes a pipeline as YAML, and as SQL that both warehouses take. */
record PipelineFiles(Pipeline pipeline) {
  static final String FEES = "data/fees.csv";
  static final Duration FEES_REFRESH = Duration.ofSeconds(1);

  /** Returns the text of each file by its path in the project. */
  Map<String, String> all() {
    String folder = "sql/" + pipeline.name() + "/";
    Map<String, String> files = new LinkedHashMap<>();
    files.put(folder + "pipeline.yaml", yaml());
    for (Model model : pipeline.models()) {
      files.put(folder + model.name().replace('.', '/') + ".sql", sql(model) + "\n");
    }
    return files;
  }

  private String yaml() {
    return """
    interval: %s
    start: %s
    max_bad_share: 50%%
    vars: {rate: %d}
    sources:
      %s:
        type: files
        url: data
        file: "%%Y-%%m-%%d%s.csv"
        format: {type: csv, columns: {id: integer, shop: string, amount: integer, sold_at: timestamp}}
    """
            .formatted(
                pipeline.interval() == ChronoUnit.DAYS ? "1d" : "1h",
                pipeline.place().start(),
                Pipeline.DEFAULT_RATE,
                pipeline.source(),
                pipeline.interval() == ChronoUnit.DAYS
                    ? ""
                    : pipeline.place().isLocal() ? "-%H%z" : "-%H")
        + (pipeline.has(Kind.LOOKUP) ? feesSource() : "")
        + gate(pipeline.checked())
        + (pipeline.place().isLocal() ? "timezone: " + pipeline.place().zone() + "\n" : "");
  }

  private static String feesSource() {
    return """
      fees:
        type: reference
        url: data
        files: [fees.csv]
        refresh: %ds
        format: {type: csv, columns: {shop: string, amount: integer}}
    """
        .formatted(FEES_REFRESH.toSeconds());
  }

  private static String gate(Model model) {
    String yaml =
        """
        models:
          %s:
            checks:
              %s: {range: {of: [amount], max: %d}}
        """
            .formatted(model.name(), Pipeline.CHECK, Pipeline.MAX_AMOUNT);
    if (model.kind() != Kind.SILVER) {
      return yaml;
    }
    return yaml
        + (model.clock() == Clock.EVENT ? "    time_column: sold_at\n" : "")
        + """
            records:
              keep_if: shop != 'test'
              rules: {amount_positive: amount > 0}
        """
        + (model.dedupes() ? "      dedupe_by: id\n" : "");
  }

  private String sql(Model model) {
    return switch (model.kind()) {
      case BRONZE -> "select * from {{ source('" + pipeline.source() + "') }}";
      case LOOKUP ->
          "{{ config(materialized='table') }}\nselect shop, amount from {{ source('fees') }}";
      case SILVER -> plain(model, ", {{ lineage() }}");
      default ->
          config(model)
              + (model.query().shape() == Shape.PLAIN
                  ? plain(model, model.clock().addsColumn() ? ", " + model.clock().column : "")
                  : "with sales as (\n" + input(model.query()) + "\n)\n" + output(model));
    };
  }

  private static String config(Model model) {
    List<String> settings = new ArrayList<>();
    settings.add("materialized='" + model.kind().name().toLowerCase(Locale.ROOT) + "'");
    if (model.timed()) {
      settings.add("time_column='" + model.clock().column + "'");
    }
    if (!model.grain().setting().isEmpty()) {
      settings.add("grain='" + model.grain().setting() + "'");
    }
    if (!model.key().equals(Model.Key.NONE)) {
      settings.add("unique_key='" + model.key().column() + "'");
    }
    if (model.key().newestBy()) {
      settings.add("newest_by='sold_at'");
    }
    return "{{ config(" + String.join(", ", settings) + ") }}\n";
  }

  private String plain(Model model, String moreColumns) {
    Query query = model.query();
    return "select id, shop, %s as amount, sold_at%s%s\nfrom %s"
        .formatted(
            amount(query, "amount"), moreColumns, note(query), ref(query.input().parent(), ""));
  }

  private String input(Query query) {
    Input input = query.input();
    String lookback =
        input.lookback().isZero() ? "" : ", lookback='" + input.lookback().toDays() + "d'";
    String first = branch(query, input.parent(), lookback);
    return switch (input.join()) {
      case NONE -> first;
      case UNION -> first + "\n  union all\n" + branch(query, input.other(), "");
      case LOOKUP -> first + "\n  left join " + ref(input.other(), "") + " as j on j.shop = p.shop";
      case ALL ->
          first
              + "\n  cross join (select cast(count(*) + sum(amount) as bigint) as amount from "
              + ref(input.other(), ", all=true")
              + ") as j";
    };
  }

  private String branch(Query query, int parent, String arguments) {
    Join join = query.input().join();
    Clock clock = query.input().bySale() ? Clock.EVENT : pipeline.model(parent).clock();
    return "  select p.id, p.shop, %s%s as amount, p.sold_at, %s as moment\n  from %s as p"
        .formatted(
            amount(query, "p.amount"),
            join == Join.LOOKUP || join == Join.ALL ? " + coalesce(j.amount, 0)" : "",
            clock == Clock.DATE ? midnightOf("p.slot_date") : "p." + clock.column,
            ref(parent, arguments));
  }

  private String output(Model model) {
    Shape shape = model.query().shape();
    String total = "cast(sum(amount) as bigint) as amount";
    String columns =
        switch (shape) {
          case PLAIN, ROWS -> "id, shop, amount, sold_at";
          case RUNNING ->
              "id, shop, cast(sum(amount) over (partition by shop order by moment) as bigint) as"
                  + " amount, sold_at";
          case SUMMARY ->
              "count(*) as id, 'north' as shop, cast(coalesce(sum(amount), 0) as bigint) as amount,"
                  + " coalesce(max(sold_at), {{ data_interval_start }}) as sold_at";
          case BY_SHOP, BY_SHOP_HAVING ->
              "min(id) as id, shop, " + total + ", max(sold_at) as sold_at";
          case BY_ID -> "id, min(shop) as shop, " + total + ", max(sold_at) as sold_at";
          case BY_ID_AND_TIME -> "id, min(shop) as shop, " + total + ", sold_at";
        };
    String groups =
        switch (shape) {
          case PLAIN, ROWS, RUNNING, SUMMARY -> "";
          case BY_SHOP, BY_SHOP_HAVING -> "\ngroup by 2";
          case BY_ID -> "\ngroup by 1";
          case BY_ID_AND_TIME -> "\ngroup by 1, 4";
        };
    if (model.clock().addsColumn()) {
      String time = shape == Shape.SUMMARY ? "{{ data_interval_start }}" : "moment";
      if (model.clock() == Clock.DATE) {
        time = dateOf(time, shape);
      } else if (!groups.isEmpty()) {
        time = hourOfMoment();
      }
      columns += ", " + time + " as " + model.clock().column;
      groups += groups.isEmpty() ? "" : ", 5";
    }
    return "select "
        + columns
        + note(model.query())
        + "\nfrom sales"
        + groups
        + (shape == Shape.BY_SHOP_HAVING ? "\nhaving count(*) > 1" : "");
  }

  private String midnightOf(String date) {
    return pipeline.place().isLocal()
        ? "{{ local_midnight('%s', '%s') }}".formatted(date, pipeline.place().zone())
        : "cast(" + date + " as {{ 'timestamp' if dialect == 'bigquery' else 'timestamptz' }})";
  }

  private String dateOf(String time, Shape shape) {
    if (!pipeline.place().isLocal()) {
      return "cast(" + time + " as date)";
    }
    return shape == Shape.SUMMARY
        ? "cast({{ ds }} as date)"
        : "{{ local_date('%s', '%s') }}".formatted(time, pipeline.place().zone());
  }

  private String hourOfMoment() {
    return pipeline.place().first().getEpochSecond() % 3600 == 0
        ? "{{ truncate_time('moment', 'hour') }}"
        : "{{ truncate_time('moment - interval 30 minute', 'hour') }} + interval 30 minute";
  }

  private static String amount(Query query, String column) {
    return column
        + (query.rated() ? " * {{ var('rate') }}" : "")
        + (query.bonus() == 0 ? "" : " + " + query.bonus());
  }

  private static String note(Query query) {
    return query.note() == Note.NONE ? "" : ", " + query.note().sql + " as note";
  }

  private String ref(int place, String arguments) {
    return "{{ ref('" + pipeline.model(place).name() + "'" + arguments + ") }}";
  }
}
