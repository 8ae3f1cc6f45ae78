package dev.sluice.pipeline;

import static java.util.Objects.requireNonNullElse;

import dev.sluice.format.ChosenMembers;
import dev.sluice.format.Conventions;
import dev.sluice.format.Delimited;
import dev.sluice.format.Format;
import dev.sluice.format.Guess;
import dev.sluice.format.JsonField;
import dev.sluice.format.JsonRecords;
import dev.sluice.format.NamedColumn;
import dev.sluice.format.ParquetRecords;
import dev.sluice.format.PluginFormat;
import dev.sluice.format.Rows;
import dev.sluice.format.TabSeparated;
import dev.sluice.format.Totals;
import dev.sluice.format.Xlsx;
import dev.sluice.plugin.Declaration;
import dev.sluice.support.Mistakes;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import dev.sluice.workflow.Window;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Reads the {@code format} of a source. */
final class FormatReader {
  private enum Type {
    CSV,
    TSV,
    JSON,
    PARQUET,
    XLSX
  }

  private static final List<String> OF_TEXT = List.of("type", "encoding", "members", "columns");

  private final Variables variables;
  private final Extensions extensions;

  FormatReader(Variables variables, Extensions extensions) {
    this.variables = variables;
    this.extensions = extensions;
  }

  Format read(Section section) {
    return extensions
        .named(section.require("type"), Declaration.Kind.FORMAT::equals, Type.values())
        .map(declared -> withMembers(ofPlugin(declared, section), section))
        .orElseGet(() -> builtIn(section));
  }

  private Format ofPlugin(Declaration declared, Section section) {
    ExtensionUse use = ExtensionUse.read(declared, section, List.of("type", "members", "columns"));
    StringBuilder written = new StringBuilder(section.toString());
    // This also refuses env_var() and ds, with which raw alone would not decide the records.
    use.templates()
        .forEach(
            template ->
                written.append(variables.fill(Section.of(template.place(), template.text()))));
    return new PluginFormat(
        declared,
        use.masked(variables, Window.ALWAYS),
        written.toString(),
        columns(section, FormatReader::columnOrList));
  }

  /** Reads the columns that a source of rows can declare. */
  static Format rows(Section source) {
    return new Rows(
        source.find("columns").isEmpty() ? List.of() : columns(source, FormatReader::columnOrList));
  }

  private static Column columnOrList(String name, Section type) {
    String element = type.text().replaceFirst("^list of ", "");
    Column column = column(name, Section.of(type.place(), element));
    return element.equals(type.text()) ? column : column.asList();
  }

  static Format builtIn(Section section) {
    Format format =
        switch (section.require("type").as(text -> Values.choice(Type.class, text))) {
          case CSV ->
              delimited(
                  section.allow(
                      OF_TEXT,
                      "header",
                      "delimiter",
                      "decimal",
                      "date_order",
                      "min_columns",
                      "totals"));
          case PARQUET ->
              new ParquetRecords(
                  columns(section.allow("type", "date_order", "columns"), FormatReader::named),
                  dateOrder(section));
          case XLSX ->
              Xlsx.of(
                  section
                      .allow("type", "sheet", "header", "date_order", "totals", "columns")
                      .optional("sheet", text -> text),
                  columns(section, FormatReader::placed),
                  section.get("header").as("true", Values::flag),
                  dateOrder(section),
                  totals(section));
          case JSON -> json(section.allow(OF_TEXT, "under"));
          case TSV -> tabSeparated(section.allow(OF_TEXT, "header", "header_field", "min_columns"));
        };
    return withMembers(format, section);
  }

  private static Format withMembers(Format format, Section section) {
    List<String> members = section.get("members").texts();
    return members.isEmpty() ? format : new ChosenMembers(format, members);
  }

  static Format of(Guess guess, String place) {
    Map<String, Object> settings = new HashMap<>(guess.settings());
    settings.put("columns", guess.columns(Lineage.NAMES));
    return builtIn(Section.of(place, settings));
  }

  private static Totals.@Nullable Treatment totals(Section section) {
    return section.optional("totals", text -> Values.choice(Totals.Treatment.class, text));
  }

  private static Format delimited(Section section) {
    return new Delimited(
        columns(section, FormatReader::placed),
        section.get("header").as("true", Values::flag),
        section.optional("delimiter", FormatReader::delimiter),
        section.optional("encoding", Values::charset),
        new Conventions(
            section.optional("decimal", text -> Values.choice(Conventions.Decimal.class, text)),
            dateOrder(section)),
        requireNonNullElse(section.optional("min_columns", Values::positive), 0),
        totals(section));
  }

  private static Conventions.@Nullable DateOrder dateOrder(Section section) {
    return section.optional("date_order", text -> Values.choice(Conventions.DateOrder.class, text));
  }

  private static char delimiter(String text) {
    if (text.length() != 1 || text.equals("\"")) {
      throw SluiceException.invalid(
          "a delimiter is one character. Write a tab as \"\\t\", in double quotes.");
    }
    return text.charAt(0);
  }

  /** Reads a column of a format whose fields have an order. */
  private static NamedColumn placed(String name, Section declared) {
    if (declared.isText() || declared.find("position").isEmpty()) {
      return named(name, declared);
    }
    NamedColumn column = named(name, declared.without(List.of("position")));
    return new NamedColumn(
        column.column(),
        declared.get("heading").textOr(""),
        column.optional(),
        declared.require("position").as(Values::positive));
  }

  private static NamedColumn named(String name, Section declared) {
    if (declared.isText()) {
      return new NamedColumn(column(name, declared), name, false);
    }
    Column column =
        column(
            name,
            declared
                .find("type")
                .orElseGet(() -> declared.allow("type", "heading", "optional").require("type")));
    declared.allow("type", "heading", "optional");
    return new NamedColumn(
        column,
        declared.get("heading").textOr(name),
        declared.get("optional").as("false", Values::flag));
  }

  private static Format json(Section section) {
    String under = section.get("under").textOr("");
    return new JsonRecords(
        columns(section, FormatReader::jsonField),
        under.isEmpty() ? List.of() : List.of(under.split("\\.")),
        section.optional("encoding", Values::charset));
  }

  private static JsonField jsonField(String name, Section declared) {
    if (declared.isText()) {
      return new JsonField(column(name, declared), List.of(name));
    }
    List<String> paths = declared.allow("type", "path").get("path").texts();
    return new JsonField(
        column(name, declared.require("type")), paths.isEmpty() ? List.of(name) : paths);
  }

  private static Format tabSeparated(Section section) {
    List<Column> columns =
        columns(
            section,
            (name, declared) -> {
              Column column = column(name, declared);
              if (!TabSeparated.TYPES.contains(column.type())) {
                throw declared.error("read this column as string, and convert it in a model.");
              }
              return column;
            });
    return new TabSeparated(
        columns,
        section.get("header").as("false", Values::flag),
        section.find("header_field").map(Section::text).orElse(null),
        section.get("min_columns").as(String.valueOf(columns.size()), Values::positive),
        section.optional("encoding", Values::charset));
  }

  private static <T> List<T> columns(Section format, BiFunction<String, Section, T> reader) {
    List<T> columns = Mistakes.ofEach(format.require("columns").entries(), reader);
    if (columns.isEmpty()) {
      throw format.require("columns").error("list the columns, as 'name: type'.");
    }
    return columns;
  }

  private static Column column(String name, Section type) {
    if (Lineage.NAMES.contains(name)) {
      throw type.error("Sluice adds a column named '" + name + "' itself. Choose another name.");
    }
    String valid = Section.of(type.place(), name).as(Values::name);
    return type.as(text -> Column.declared(valid, text));
  }
}
