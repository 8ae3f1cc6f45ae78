package dev.sluice.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.warehouse.Dialect;
import dev.sluice.warehouse.TableName;
import dev.sluice.workflow.Durations;
import dev.sluice.workflow.Times;
import dev.sluice.workflow.Window;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** The names that a SQL template can use. */
record SqlScope(
    Variables variables, Macros macros, KnownTables tables, Dialect dialect, Window window) {
  SqlScope(Pipeline pipeline, Dialect dialect, Window window) {
    this(pipeline.variables(), pipeline.macros(), pipeline.knownTables(), dialect, window);
  }

  /**
   * A call of {@code ref()}.
   *
   * @param all whether it asks for every row, and not those of its window
   */
  record Ref(TableName table, boolean all, Duration lookback) {
    static Ref of(Jinja.Call call, KnownTables tables) {
      boolean all = Boolean.TRUE.equals(call.named().get("all"));
      Object lookback = call.named().get("lookback");
      if (all && lookback != null) {
        throw SluiceException.invalid("Give ref() either all=true or a lookback, not both.");
      }
      return new Ref(
          tables.resolve(call.text(0)),
          all,
          lookback == null ? Duration.ZERO : Section.of("lookback", lookback).as(Durations::parse));
    }
  }

  /** Says what the relations that a template names are called in its SQL. */
  interface Relations {
    String ref(Ref ref);

    String source(String name);

    /** What {@code this} stands for: the staged rows, in a check. */
    default Optional<String> self() {
      return Optional.empty();
    }

    default void config(Map<String, Object> settings) {}
  }

  /** For a task's statement, which names tables as a person's query does. */
  static final Relations BY_NAME =
      new Relations() {
        @Override
        public String ref(Ref ref) {
          return ref.table().toString();
        }

        @Override
        public String source(String name) {
          throw SluiceException.invalid("A task cannot read source(). Use ref().");
        }
      };

  String render(Template template, Relations relations) {
    return render(template, relations, Map.of());
  }

  /** Each of {@code texts} is a further name, whose value is written as a literal. */
  String render(Template template, Relations relations, Map<String, String> texts) {
    return render(template, relations, texts, variables.dataOfModels(), false);
  }

  /** With {@code standard}, literals are those of the SQL standard, whatever the warehouse. */
  String render(
      Template template,
      Relations relations,
      Map<String, String> texts,
      TaskData data,
      boolean standard) {
    UnaryOperator<String> quoted = text -> "'" + text.replace("'", "''") + "'";
    Literals literals = new Literals(standard ? quoted : dialect::text);
    if (template.text().contains("output(")) {
      literals.withoutOutputsOf(
          TaskData.outputsIn(template).stream()
              .filter(task -> TaskData.isUnknown(data.outputs().apply(task)))
              .collect(Collectors.toSet()));
    }
    Function<Instant, Object> time =
        instant ->
            literals.of(
                instant.toString().replace('T', ' ').replace("Z", "+00"),
                standard ? quoted.apply(instant.toString()) : dialect.timestamp(instant));
    Map<String, Object> values = new HashMap<>();
    texts.forEach((name, text) -> values.put(name, literals.text(text)));
    values.put("dialect", dialect.name());
    values.put("timezone", literals.text(variables.zone().getId()));
    data.namesFor(template).forEach((name, value) -> values.put(name, literals.data(value)));
    values.put("data_interval_start", time.apply(window.from()));
    values.put("data_interval_end", time.apply(window.to()));
    values.put("ds", literals.text(Times.day(window.from(), variables.zone())));
    relations.self().ifPresent(relation -> values.put("this", relation));
    Map<String, Jinja.Function> functions =
        Map.of(
            "ref", call -> relations.ref(Ref.of(call, tables)),
            "source", call -> relations.source(call.text(0)),
            "var",
                call ->
                    variables.call(call) instanceof String value
                        ? literals.text(value)
                        : variables.call(call),
            "output", data.function(template, literals::data),
            "literal", call -> literals.text(call.text(0)),
            "literal_of_hex",
                call -> literals.text(new String(HexFormat.of().parseHex(call.text(0)), UTF_8)),
            "config",
                call -> {
                  relations.config(call.named());
                  return "";
                });
    boolean usesData = template.text().contains("output(") || data.names().containsKey("item");
    return Jinja.sql(
        usesData ? QuotedData.resolved(template) : template,
        macros.neededBy(template),
        functions,
        values,
        literals);
  }
}
