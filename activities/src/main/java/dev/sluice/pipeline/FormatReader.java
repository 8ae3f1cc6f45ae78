package dev.sluice.pipeline;

import dev.sluice.format.Conventions;
import dev.sluice.format.Delimited;
import dev.sluice.format.Format;
import dev.sluice.format.JsonField;
import dev.sluice.format.JsonRecords;
import dev.sluice.format.NamedColumn;
import dev.sluice.format.ParquetRecords;
import dev.sluice.format.TabSeparated;
import dev.sluice.support.Section;
import dev.sluice.support.SluiceException;
import dev.sluice.support.Values;
import dev.sluice.warehouse.Column;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Reads the {@code format} of a source. */
final class FormatReader {
  private enum Type {
    CSV,
    TSV,
    JSON,
    PARQUET
  }

  private FormatReader() {}

  static Format read(Section section) {
    return switch (section.require("type").as(text -> Values.choice(Type.class, text))) {
      case CSV ->
          delimited(
              section.allow(
                  "type", "header", "delimiter", "encoding", "decimal", "date_order", "columns"));
      case PARQUET ->
          new ParquetRecords(
              columns(section.allow("type", "date_order", "columns"), FormatReader::named),
              dateOrder(section));
      case JSON -> json(section.allow("type", "under", "columns"));
      case TSV ->
          tabSeparated(section.allow("type", "header", "header_field", "min_columns", "columns"));
    };
  }

  private static Format delimited(Section section) {
    return new Delimited(
        columns(section, FormatReader::named),
        section.get("header").as("true", Values::flag),
        section.optional("delimiter", FormatReader::delimiter),
        section.optional("encoding", FormatReader::charset),
        new Conventions(
            section.optional("decimal", text -> Values.choice(Conventions.Decimal.class, text)),
            dateOrder(section)));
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

  private static Charset charset(String text) {
    try {
      return Charset.forName(text);
    } catch (IllegalArgumentException e) {
      throw SluiceException.invalid(
              "'" + text + "' is not an encoding. Write a name such as windows-1251 or Shift_JIS.")
          .causedBy(e);
    }
  }

  private static NamedColumn named(String name, Section declared) {
    if (declared.isText()) {
      return new NamedColumn(column(name, declared), name, false);
    }
    declared.allow("type", "heading", "optional");
    return new NamedColumn(
        column(name, declared.require("type")),
        declared.get("heading").textOr(name),
        declared.get("optional").as("false", Values::flag));
  }

  private static Format json(Section section) {
    String under = section.get("under").textOr("");
    return new JsonRecords(
        columns(section, FormatReader::jsonField),
        under.isEmpty() ? List.of() : List.of(under.split("\\.")));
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
        section.get("min_columns").as(String.valueOf(columns.size()), Values::positive));
  }

  private static <T> List<T> columns(Section format, BiFunction<String, Section, T> reader) {
    List<T> columns = new ArrayList<>();
    format
        .require("columns")
        .entries()
        .forEach((name, declared) -> columns.add(reader.apply(name, declared)));
    if (columns.isEmpty()) {
      throw format.require("columns").error("list the columns, as 'name: type'.");
    }
    return columns;
  }

  private static Column column(String name, Section type) {
    if (Lineage.NAMES.contains(name)) {
      throw type.error("Sluice adds a column named '" + name + "' itself. Choose another name.");
    }
    return new Column(
        Section.of(type.place(), name).as(Values::name),
        type.as(text -> Values.choice(Column.Type.class, text)));
  }
}
